#include "runtime/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <thread>
#include <utility>

#include "restorex/runtime.hpp"
#include "runtime/launch.hpp"

namespace restorex {

const char* Cancelled::what() const noexcept { return "restorex: the call was cancelled"; }

namespace detail {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds poll_interval{50};

// Waking a sleeping thread takes tens of microseconds, so less work than this does not repay it.
constexpr double nanoseconds_per_thread = 40e3;
// OpenMP aborts the process when it cannot start a thread.
constexpr int most_threads = 1024;

thread_local const LongWorkListener* listener = nullptr;

}  // namespace

class Team {
 public:
  Team(Index count, int threads, const Options& options)
      : count_(count), threads_(threads), options_(options) {}

  void work(bool is_caller, const std::function<void(Index, Worker&)>& task) noexcept {
    Worker worker{*this, is_caller, {}};
    ++busy_;
    try {
      take_tasks(worker, task);
    } catch (...) {
      fail();
    }
    --busy_;
    if (is_caller) keep_polling();
  }

  void checkpoint(bool is_caller) {
    if (failed_.load(std::memory_order_relaxed)) throw Cancelled();
    if (!is_caller || !options_.should_cancel || Clock::now() < next_poll_) return;
    if (options_.should_cancel()) throw Cancelled();
    has_polled_ = true;
    next_poll_ = Clock::now() + poll_interval;
  }

  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  // Long runs of neighbouring tasks first, for the prefetcher; short ones last, for balance.
  void take_tasks(Worker& worker, const std::function<void(Index, Worker&)>& task) {
    for (;;) {
      const Index run = std::max<Index>(1, (count_ - next_.load()) / (4 * threads_));
      const Index first = next_.fetch_add(run);
      if (first >= count_) return;
      for (Index index = first; index < std::min(first + run, count_); ++index) {
        worker.checkpoint();
        worker.scratch.rewind(0);
        task(index, worker);
      }
    }
  }

  // Only the caller may poll, so in a long call it must not vanish into the closing barrier.
  void keep_polling() noexcept {
    try {
      while (has_polled_ && busy_ > 0) {
        std::this_thread::sleep_for(std::chrono::microseconds(200));
        checkpoint(true);
      }
    } catch (...) {
      fail();
    }
  }

  void fail() noexcept {
    if (!failed_.exchange(true)) error_ = std::current_exception();
  }

  const Index count_;
  const int threads_;
  const Options& options_;
  std::atomic<Index> next_{0};
  std::atomic<int> busy_{0};
  std::atomic<bool> failed_{false};
  std::exception_ptr error_;
  Clock::time_point next_poll_ = Clock::now() + poll_interval;
  bool has_polled_ = false;
};

void Worker::checkpoint() { team.checkpoint(is_caller); }

LongWorkListener::LongWorkListener(std::function<void()> on_long_work)
    : notify(std::move(on_long_work)), outer_(std::exchange(listener, this)) {}

LongWorkListener::~LongWorkListener() { listener = outer_; }

int threads_for(double nanoseconds, const Options& options) {
  const double useful = std::min<double>(nanoseconds / nanoseconds_per_thread, most_threads);
  if (useful >= 1 && listener) listener->notify();
  if (useful < 2 || is_in_parallel_region()) return 1;
  const int allowed = options.threads > 0 ? options.threads : get_num_threads();
  return std::min(allowed, static_cast<int>(useful));
}

void parallel_for(Index count, int threads, const Options& options,
                  const std::function<void(Index, Worker&)>& task) {
  threads = static_cast<int>(std::clamp<Index>(count, 1, threads));
  Team team(count, threads, options);
  launch(threads, [&](bool is_caller) { team.work(is_caller, task); });
  team.rethrow();
}

}  // namespace detail
}  // namespace restorex
