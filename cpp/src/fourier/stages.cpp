#include "fourier/stages.hpp"

#include <algorithm>
#include <cstring>

#include "fourier/kernels.hpp"
#include "simd/pixel_types.hpp"

namespace restorex::detail {
namespace {

constexpr Index cache_line = 64;
// The transforms of a block of rows wait in the second-level cache to be transposed.
constexpr Index row_block_bytes = 256 * 1024;
// What the widest tile of a transposition holds.
constexpr Index tile_rows = 16;
// Short lines go in groups, which share the cost of an operation's call.
constexpr Index line_block_bytes = 8 * 1024;
constexpr double nanoseconds_per_byte = 0.25;

Index line_bytes(const Transform& transform) {
  return 2 * transform.length * bytes_of(transform.type);
}

ImageView new_lines(Worker& worker, const Transform& transform, Index count) {
  return new_block(worker, transform.type, count, 2 * transform.length);
}

void execute(const Plan& plan, const ImageView& from, const ImageView& to) {
  for (Index y = 0; y < from.rows; ++y) {
    plan.execute(plan.plan, rows_from(from, y, 1).data, rows_from(to, y, 1).data);
  }
}

}  // namespace

// Rows lie an odd number of cache lines apart, so that a column does not crowd one cache set.
ImageView new_block(Worker& worker, PixelType type, Index rows, Index cols) {
  const Index bytes = bytes_of(type);
  const Index stride = (ceil_div(cols * bytes, cache_line) | 1) * cache_line;
  void* const data = worker.scratch.take(static_cast<std::size_t>(rows * stride));
  return {data, type, rows, cols, 1, stride, bytes, bytes};
}

void clear(const ImageView& block) {
  for (Index y = 0; y < block.rows; ++y) {
    std::memset(rows_from(block, y, 1).data, 0,
                static_cast<std::size_t>(block.cols * block.col_stride));
  }
}

ImageView transform_lines(const Transform& transform, const ConstImageView& lines, Index origin,
                          Worker& worker) {
  const ImageView result = new_lines(worker, transform, lines.rows);
  const std::size_t depth = worker.scratch.depth();
  const ImageView padded = new_lines(worker, transform, lines.rows);
  const Index before = 2 * origin, after = lines.cols - before;
  kernels::copy_scaled(columns_from(lines, before, after), padded, 1);
  clear(columns_from(padded, after, padded.cols - lines.cols));
  kernels::copy_scaled(columns_from(lines, 0, before),
                       columns_from(padded, padded.cols - before, before), 1);
  execute(transform.forward, padded, result);
  worker.scratch.rewind(depth);
  return result;
}

ConstImageView lines_of(const Spectrum& spectrum, Index first, Index count, Worker& worker) {
  const ConstImageView lines = rows_from(spectrum.values, first, count);
  if (!spectrum.transform) return lines;
  return transform_lines(*spectrum.transform, lines, spectrum.origin, worker);
}

void invert_lines(const Transform& transform, const ImageView& block, const ImageView& lines,
                  double scale, Worker& worker) {
  const ImageView result = new_lines(worker, transform, block.rows);
  execute(transform.backward, block, result);
  kernels::copy_scaled(columns_from(result, 0, lines.cols), lines, scale);
}

void for_row_blocks(Index rows, Index block, double nanoseconds_per_row, const Options& options,
                    const std::function<void(Index, Index, Worker&)>& work) {
  const int threads = threads_for(nanoseconds_per_row * static_cast<double>(rows), options);
  parallel_for(ceil_div(rows, block), threads, options, [&](Index index, Worker& worker) {
    work(index * block, std::min(block, rows - index * block), worker);
  });
}

void copy_spectrum(const Spectrum& spectrum, const ImageView& out, const Options& options) {
  const Index bytes = out.cols * out.col_stride;
  const auto work = [&](Index first, Index lines, Worker& worker) {
    kernels::copy_scaled(lines_of(spectrum, first, lines, worker), rows_from(out, first, lines), 1);
  };
  for_row_blocks(out.rows, std::max<Index>(1, line_block_bytes / bytes),
                 nanoseconds_per_byte * double(bytes), options, work);
}

// Rows go in pairs, as the two parts of one complex row. Blocks start at even rows, so a row's
// partner, and with it the rounding, is always the same.
void run_rows(const Transform& transform, const std::optional<ConstImageView>& source,
              const BlockOperation& operation, const std::optional<ImageView>& target, Index count,
              const Options& options) {
  const Index row_bytes = line_bytes(transform) / 2;
  const Index block = tile_rows * std::clamp<Index>(row_block_bytes / row_bytes / tile_rows, 1, 2);
  const auto work = [&](Index first, Index rows, Worker& worker) {
    const ImageView pairs = new_lines(worker, transform, (rows + 1) / 2);
    const ImageView joined = new_lines(worker, transform, 1);
    const ImageView pixels = new_block(worker, transform.type, 2, transform.length);
    const std::size_t depth = worker.scratch.depth();
    if (source) kernels::lines_to_pairs(columns_from(*source, 2 * first, 2 * rows), pairs);
    for (Index y = 0; y < rows; y += 2) {
      const ImageView pair = rows_from(pairs, y / 2, 1);
      const Index height = std::min<Index>(2, rows - y);
      if (source) {
        execute(transform.backward, pair, joined);
        kernels::deinterleave_rows(joined, pixels);
      }
      operation(rows_from(pixels, 0, height), first + y, worker);
      worker.scratch.rewind(depth);
      if (target) {
        clear(rows_from(pixels, height, 2 - height));
        kernels::interleave_rows(pixels, joined);
        execute(transform.forward, joined, pair);
      }
    }
    if (target) kernels::pairs_to_lines(pairs, columns_from(*target, 2 * first, 2 * rows));
  };
  for_row_blocks(count, block, nanoseconds_per_byte * double(row_bytes), options, work);
}

void run_lines(const Transform& transform, const std::optional<ConstImageView>& source,
               const BlockOperation& operation, const std::optional<ImageView>& target,
               double scale, Index count, const Options& options) {
  const Index bytes = line_bytes(transform);
  const auto work = [&](Index first, Index lines, Worker& worker) {
    const ImageView block =
        source ? transform_lines(transform, rows_from(*source, first, lines), 0, worker)
               : new_lines(worker, transform, lines);
    const std::size_t depth = worker.scratch.depth();
    operation(block, first, worker);
    worker.scratch.rewind(depth);
    if (target) invert_lines(transform, block, rows_from(*target, first, lines), scale, worker);
  };
  for_row_blocks(count, std::max<Index>(1, line_block_bytes / bytes),
                 nanoseconds_per_byte * double(bytes), options, work);
}

}  // namespace restorex::detail
