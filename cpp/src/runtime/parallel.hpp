// Shares a call's tasks among threads, and stops them on an error or on request.
#pragma once

#include <functional>

#include "restorex/options.hpp"
#include "runtime/scratch.hpp"

namespace restorex::detail {

class Team;

// One thread's share of a call.
struct Worker {
  Team& team;
  bool is_caller;
  Scratch scratch;

  // Throws if the call was cancelled or another thread failed. Cheap enough for every row.
  void checkpoint();
};

// Threads worth using for about this much single-threaded work.
int threads_for(double nanoseconds, const Options& options);

// While it lives, `threads_for` calls `notify` before this thread starts work that takes longer
// than waking another would.
class LongWorkListener {
 public:
  explicit LongWorkListener(std::function<void()> on_long_work);
  LongWorkListener(const LongWorkListener&) = delete;
  LongWorkListener& operator=(const LongWorkListener&) = delete;
  ~LongWorkListener();

  const std::function<void()> notify;

 private:
  const LongWorkListener* const outer_;
};

// Runs task(0) to task(count - 1) and rethrows the first exception on the calling thread.
void parallel_for(Index count, int threads, const Options& options,
                  const std::function<void(Index, Worker&)>& task);

}  // namespace restorex::detail
