// The two passes of a 2-D real transform, along rows and along lines, with an operation on
// each piece while it is in the cache. A line holds one column frequency of all the rows. Complex
// arrays are seen as real ones of twice the width.
#pragma once

#include <functional>
#include <optional>

#include "runtime/parallel.hpp"

namespace restorex::detail {

// An unnormalised complex transform from one array to another, both aligned to a cache line. It may
// spoil its input, and may run on several threads at once.
struct Plan {
  void (*execute)(void* plan, void* input, void* output);
  void* plan;
};

struct Transform {
  Plan forward, backward;
  Index length;
  PixelType type;
};

// Without a transform, `values` are the spectrum. With one, the spectrum is the transform of each
// line, padded with zeros and rolled so that its element `origin` comes first.
struct Spectrum {
  ConstImageView values;
  std::optional<Transform> transform;
  Index origin;
};

// Works on `block`, whose first row is row or line `first` of the whole.
using BlockOperation = std::function<void(const ImageView& block, Index first, Worker&)>;

template <class View>
View rows_from(View view, Index first, Index count) {
  view.data = const_cast<char*>(static_cast<const char*>(view.data)) + first * view.row_stride;
  view.rows = count;
  return view;
}

template <class View>
View columns_from(View view, Index first, Index count) {
  view.data = const_cast<char*>(static_cast<const char*>(view.data)) + first * view.col_stride;
  view.cols = count;
  return view;
}

ImageView new_block(Worker&, PixelType, Index rows, Index cols);
// For contiguous rows.
void clear(const ImageView& block);

// Transforms `lines`, as Spectrum describes, into the worker's scratch.
ImageView transform_lines(const Transform&, const ConstImageView& lines, Index origin, Worker&);
ConstImageView lines_of(const Spectrum&, Index first, Index count, Worker&);
void copy_spectrum(const Spectrum&, const ImageView& out, const Options&);
// Spoils `block`, which must be scratch. `lines` take as much of the result as they hold.
void invert_lines(const Transform&, const ImageView& block, const ImageView& lines, double scale,
                  Worker&);

// In both stages, `operation` gets the transform of `source`, or without one a block to fill; and
// what it leaves is transformed into `target`, if there is one. The two may be the same array.

// `operation` sees the first `count` rows of pixels.
void run_rows(const Transform&, const std::optional<ConstImageView>& source,
              const BlockOperation& operation, const std::optional<ImageView>& target, Index count,
              const Options&);
// `operation` sees the first `count` lines of the spectrum.
void run_lines(const Transform&, const std::optional<ConstImageView>& source,
               const BlockOperation& operation, const std::optional<ImageView>& target,
               double scale, Index count, const Options&);

// Calls work(first, count, worker) for runs of at most `block` of `rows` rows.
void for_row_blocks(Index rows, Index block, double nanoseconds_per_row, const Options&,
                    const std::function<void(Index, Index, Worker&)>& work);

}  // namespace restorex::detail
