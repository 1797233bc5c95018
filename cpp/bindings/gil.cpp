#include "gil.hpp"

#include <chrono>
#include <optional>
#include <thread>

#include "restorex/options.hpp"
#include "runtime/parallel.hpp"

namespace restorex::bindings {
namespace {

namespace py = pybind11;

// Before 3.14, Python ends a daemon thread that wants the GIL during shutdown by unwinding its
// stack, which C++ destructors answer with an abort. The thread waits here instead, as in 3.14.
// Inlined into a destructor, the guard would be dropped.
PYBIND11_NOINLINE void run_or_outwait_exit(const std::function<void()>& work) {
  struct Guard {
    bool is_done = false;
    ~Guard() {
      while (!is_done) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } guard;
  work();
  guard.is_done = true;
}

bool is_finalizing() {
#if PY_VERSION_HEX >= 0x030D0000
  return Py_IsFinalizing();
#else
  return _Py_IsFinalizing();
#endif
}

bool is_main_thread() {
  const auto threading = py::module_::import("threading");
  const py::object main = threading.attr("main_thread")().attr("ident");
  return main.equal(threading.attr("get_ident")());
}

}  // namespace

Released::~Released() {
  run_or_outwait_exit([this] { PyEval_RestoreThread(state_); });
}

void Released::with_gil(const std::function<void()>& work) const {
  run_or_outwait_exit([&] {
    PyEval_RestoreThread(state_);
    work();
    PyEval_SaveThread();
  });
}

void run_on_threads(int threads, const std::function<void(const Options&)>& work, Release when) {
  run_released(
      [&](const std::function<bool()>& should_cancel) {
        work({Border::reflect, 0, threads, should_cancel});
      },
      when);
}

void run_reporting(const py::handle& progress,
                   const std::function<void(const std::function<bool()>&, const Report&)>& work,
                   Release when) {
  std::optional<py::error_already_set> raised;
  bool gets_signals = true;
  try {
    std::optional<Released> released;
    const auto release = [&] {
      if (!released) released.emplace();
    };
    const detail::LongWorkListener listener(release);
    if (when == Release::at_once) release();
    const auto call_python = [&](const auto& call) {
      // Windows ends the thread without unwinding, and would leave its team without a stack.
      if (is_finalizing()) return;
      release();
      released->with_gil([&] {
        try {
          call();
        } catch (py::error_already_set& error) {
          raised = std::move(error);
        }
      });
    };
    const auto poll = [&] {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      gets_signals = is_main_thread();
    };
    work(
        [&] {
          if (gets_signals) call_python(poll);
          return raised.has_value();
        },
        [&](double done) {
          if (!progress.is_none()) call_python([&] { progress(done); });
          if (raised) throw Cancelled();
        });
  } catch (const Cancelled&) {
    if (raised) throw *raised;
    throw;
  }
}

void run_released(const std::function<void(const std::function<bool()>&)>& work, Release when) {
  run_reporting(
      Py_None,
      [&](const std::function<bool()>& should_cancel, const Report&) { work(should_cancel); },
      when);
}

}  // namespace restorex::bindings
