#include "runtime/launch.hpp"

#include <atomic>

#include "runtime/pool.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif
#ifndef _WIN32
#include <pthread.h>
#endif

namespace restorex::detail {
namespace {

// GCC's runtime would wait there for the parent's threads, whoever started them.
std::atomic<bool> is_forked_child{false};
[[maybe_unused]] thread_local bool has_openmp_team = false;

#ifndef _WIN32
// A team that we started would hang the child's own OpenMP code. Any other is left alone, because
// ending it destroys its threadprivate data. LLVM's runtime restarts itself.
void end_started_team() {
#if defined(_OPENMP) && !defined(KMP_VERSION_MAJOR) && __GNUC__ >= 9
  if (has_openmp_team) has_openmp_team = omp_pause_resource_all(omp_pause_soft) != 0;
#endif
}

void start_afresh() {
  is_forked_child = true;
  has_openmp_team = false;
  forget_pool();
}

// Registered at load time: the host may start the shared runtime, and fork, before our first call.
[[maybe_unused]] const int fork_hooks = pthread_atfork(end_started_team, nullptr, start_afresh);
#endif

}  // namespace

bool is_in_parallel_region() {
#ifdef _OPENMP
  return omp_in_parallel();
#else
  return false;
#endif
}

void launch(int threads, const std::function<void(bool)>& work) {
  if (threads == 1) return work(true);
#ifdef _OPENMP
  if (!is_forked_child) {
    has_openmp_team = true;
#pragma omp parallel num_threads(threads)
    work(omp_get_thread_num() == 0);
    return;
  }
#endif
  run_on_pool(threads - 1, work);
}

}  // namespace restorex::detail
