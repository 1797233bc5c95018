// Calls without the GIL.
#pragma once

#include <pybind11/pybind11.h>

#include <functional>

#include "restorex/options.hpp"

namespace restorex::bindings {

// Like pybind11's gil_scoped_release, which aborts the process if the interpreter exits meanwhile.
class Released {
 public:
  Released() : state_(PyEval_SaveThread()) {}
  Released(const Released&) = delete;
  Released& operator=(const Released&) = delete;
  ~Released();

  // `work` must not throw.
  void with_gil(const std::function<void()>& work) const;

 private:
  PyThreadState* const state_;
};

// Handing the GIL to another thread takes longer than filtering a small image. So work that may be
// short keeps it until the core has predicted otherwise.
enum class Release { at_once, if_long };

// Runs `work` without the GIL. Its argument, for Options::should_cancel, notices Ctrl-C.
void run_released(const std::function<void(const std::function<bool()>&)>& work,
                  Release when = Release::at_once);

// The same for work that takes Options.
void run_on_threads(int threads, const std::function<void(const Options&)>& work,
                    Release when = Release::at_once);

using Report = std::function<void(double)>;

// As run_released, with a second argument that calls `progress`, unless that is None. Its error
// ends the work.
void run_reporting(const pybind11::handle& progress,
                   const std::function<void(const std::function<bool()>&, const Report&)>& work,
                   Release when = Release::at_once);

}  // namespace restorex::bindings
