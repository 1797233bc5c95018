// What a host program relies on: checked arguments, cancelling, and calls from its own threads.
#include <chrono>
#include <stdexcept>
#include <thread>
#include <vector>

#include "check.hpp"
#include "restorex/restorex.hpp"

using namespace restorex;
using Pixels = std::vector<float>;
constexpr Index side = 200;

static void refuses_bad_arguments(const Pixels& pixels) {
  Pixels result(pixels.size());
  std::vector<std::uint8_t> bytes(pixels.size());
  const auto in = view(pixels.data(), side, side);
  const auto out = view(result.data(), side, side);
  const auto refused = [](auto call) { return throws<std::invalid_argument>(call); };
  CHECK(refused([&] { median_filter(in, out, 0); }));
  CHECK(refused([&] { median_filter(in, out, 1000000000); }));
  CHECK(refused([&] { median_filter(in, view(result.data(), side, side - 1), 3); }));
  CHECK(refused([&] { median_filter(in, view(bytes.data(), side, side), 3); }));
  CHECK(refused([&] { median_filter(view<const float>(nullptr, side, side), out, 3); }));
  CHECK(refused([&] { rank_filter(in, out, 9, 3); }));
  CHECK(refused([&] { alpha_trimmed_mean_filter(in, out, 3, 9); }));
  CHECK(refused([&] { adaptive_median_filter(in, out, 4); }));
  CHECK(refused([&] { adaptive_local_filter(in, out, 3, {-1}); }));
  CHECK(result == Pixels(pixels.size()));
}

static void cancels(const Pixels& pixels) {
  // Every channel reads the same plane, which makes a long call of a small input.
  ConstImageView in = view(pixels.data(), side, side);
  in.channels = 400;
  in.channel_stride = 0;
  Pixels result(pixels.size() * 400);
  Options options;
  options.should_cancel = [] { return true; };
  CHECK(throws<Cancelled>(
      [&] { median_filter(in, view(result.data(), side, side, 400), 301, options); }));
}

static void runs_in_host_threads(const Pixels& pixels) {
  std::vector<Pixels> results(9, Pixels(pixels.size()));
  const auto work = [&](int i) {
    median_filter(view(pixels.data(), side, side), view(results[i].data(), side, side), 9);
  };
  work(0);
  std::vector<std::thread> threads;
  for (int i = 1; i < 5; ++i) threads.emplace_back(work, i);
  for (std::thread& thread : threads) thread.join();
#ifdef _OPENMP
#pragma omp parallel for num_threads(4)
#endif
  for (int i = 5; i < 9; ++i) work(i);
  for (const Pixels& result : results) CHECK(result == results[0]);
}

int main() {
  Pixels pixels(side * side);
  for (std::size_t i = 0; i < pixels.size(); ++i) pixels[i] = float(i * 7919 % 1009);
  refuses_bad_arguments(pixels);
  cancels(pixels);
  runs_in_host_threads(pixels);
}
