#include "rank/selection_plan.hpp"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <limits>
#include <memory>
#include <numeric>

#include "rank/kernels.hpp"

namespace restorex::detail {
namespace {

// No larger network wins for any type, and building one would take milliseconds.
constexpr Index largest_network = 1024;
// Up to this many columns, a tall window is faster on its side.
constexpr Index widest_thin_window = 4;

struct KnownNetwork {
  std::vector<Run> runs;
  Index rows, layers;
  std::vector<int> ranks;
  std::shared_ptr<const CompiledNetwork> network;
};

// Never destroyed, as threads may outlive main(). Not thread_local, because MinGW frees such a
// variable's memory before it runs its destructor.
std::vector<KnownNetwork>* recent_networks = nullptr;
std::atomic<bool> is_taken{false};

// Does nothing if another thread has them. Nobody waits, as in a forked child that thread is gone.
template <class Use>
void with_recent_networks(const Use& use) {
  if (is_taken.exchange(true, std::memory_order_acquire)) return;
  const auto release = [](std::atomic<bool>* flag) {
    flag->store(false, std::memory_order_release);
  };
  const std::unique_ptr<std::atomic<bool>, decltype(release)> held(&is_taken, release);
  if (!recent_networks) recent_networks = new std::vector<KnownNetwork>;
  use(*recent_networks);
}

// Building a network takes longer than filtering a small image.
std::shared_ptr<const CompiledNetwork> network_for(const Window& window,
                                                   const std::vector<int>& ranks) {
  std::shared_ptr<const CompiledNetwork> network;
  with_recent_networks([&](const std::vector<KnownNetwork>& recent) {
    for (const KnownNetwork& known : recent) {
      if (known.rows == window.rows && known.layers == window.layers && known.ranks == ranks &&
          Index(known.runs.size()) == window.runs.count &&
          std::memcmp(known.runs.data(), window.runs.items, known.runs.size() * sizeof(Run)) == 0) {
        network = known.network;
        return;
      }
    }
  });
  if (network) return network;
  // Taller stacks share more work, until the windows hardly overlap.
  const int stack = window.rows >= 9   ? tallest_stack
                    : window.rows >= 4 ? 4
                    : window.rows >= 2 ? 2
                                       : 1;
  network = std::make_shared<CompiledNetwork>(compile_network(window, stack, ranks));
  with_recent_networks([&](std::vector<KnownNetwork>& recent) {
    if (recent.size() == 16) recent.erase(recent.begin());
    recent.push_back(
        {{begin(window.runs), end(window.runs)}, window.rows, window.layers, ranks, network});
  });
  return network;
}

SelectionPlan no_plan() {
  return {
      {Algorithm::sliding, 0, {}, {}}, {1, 1, 1, std::numeric_limits<double>::infinity()}, nullptr};
}

bool consider(SelectionPlan& plan, Algorithm algorithm, const Tiling& tiling) {
  if (tiling.nanoseconds_per_pixel >= plan.tiling.nanoseconds_per_pixel) return false;
  plan.selection.algorithm = algorithm;
  plan.tiling = tiling;
  return true;
}

void consider_network(SelectionPlan& plan, const Task& task, const std::vector<int>& ranks) {
  const Window& window = task.geometry.window;
  // A network stores at least about as many values as one window has.
  if (window.pixels > largest_network ||
      network_tiling(task, double(window.pixels)).nanoseconds_per_pixel >
          plan.tiling.nanoseconds_per_pixel) {
    return;
  }
  const auto network = network_for(window, ranks);
  if (consider(plan, Algorithm::network,
               network_tiling(task, double(network->stores) / network->windows))) {
    plan.selection.program = network->program();
    plan.network = network;
  }
}

}  // namespace

Geometry selection_geometry(const Call& call) {
  Geometry geometry(call);
  const Window& window = geometry.window;
  const bool is_thin = window.cols <= widest_thin_window && window.pixels > largest_network / 4;
  return is_thin && window.rows > window.cols ? Geometry(call, Geometry::transposed) : geometry;
}

SelectionPlan plan_selection(const Geometry& geometry, PixelType type, std::vector<Index> ranks,
                             std::optional<Algorithm> only) {
  std::sort(ranks.begin(), ranks.end());
  ranks.erase(std::unique(ranks.begin(), ranks.end()), ranks.end());
  const Task task{geometry, type, static_cast<int>(ranks.size())};
  SelectionPlan plan = no_plan();
  plan.selection.count = task.ranks;
  std::copy(ranks.begin(), ranks.end(), plan.selection.ranks);
  const auto allows = [&](Algorithm algorithm) { return only.value_or(algorithm) == algorithm; };
  const auto offer = [&](Algorithm algorithm, Tiling (*tiling)(const Task&)) {
    if (allows(algorithm)) consider(plan, algorithm, tiling(task));
  };
  if (task.ranks == 1 && ranks[0] == geometry.window.pixels / 2) {
    offer(Algorithm::fixed_median, fixed_median_tiling);
    // These are compiled only where they win.
    if (plan.selection.algorithm == Algorithm::fixed_median) return plan;
  }
  offer(Algorithm::bands, bands_tiling);
  offer(Algorithm::histogram, histogram_tiling);
  offer(Algorithm::pivots, pivots_tiling);
  offer(Algorithm::sliding, sliding_tiling);
  if (allows(Algorithm::network)) {
    consider_network(plan, task, std::vector<int>(ranks.begin(), ranks.end()));
  }
  return plan;
}

SelectionPlan plan_varying(const Geometry& geometry, PixelType type, int count, Index highest) {
  const Task task{geometry, type, count};
  SelectionPlan plan = plan_sorting(task);
  std::vector<int> ranks(std::size_t(std::min(highest, largest_network) + 1));
  std::iota(ranks.begin(), ranks.end(), 0);
  consider_network(plan, task, ranks);
  return plan;
}

SelectionPlan plan_sorting(const Task& task) {
  SelectionPlan plan = no_plan();
  consider(plan, Algorithm::pivots, pivots_tiling(task));
  consider(plan, Algorithm::sliding, sliding_tiling(task));
  return plan;
}

void run_selection(const Call& call, const Geometry& geometry, const SelectionPlan& plan) {
  run_tiles(call, geometry, plan.tiling, [&](const Tile& tile) { select_in(tile, plan); });
}

void select_in(const Tile& tile, const SelectionPlan& plan) {
  if (plan.tiling.reads_in_place) return kernels::direct_median(tile);
  kernels::rank(tile, plan.selection);
}

}  // namespace restorex::detail
