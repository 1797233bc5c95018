// The non-local stage, after the idea of NL-Ridge (Herbreteau and Kervrann, 2022). Each patch of a
// group of similar ones is estimated as a linear combination of all. The weights are those that
// would be best if a pilot estimate were the truth, which is a ridge regression.
#include "denoise/kernels.hpp"
#include "runtime/kernels/planes.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

using std::int32_t;
using V = Vec<float>;

constexpr Index group_size = 64;
constexpr Index run = lanes<float>, patch_pixels = patch_side * patch_side;
// Candidates lie from -search_radius to search_radius - 1 away.
constexpr Index search_side = 2 * search_radius, candidates = search_side * search_side;
// A patch's rim is estimated less well than its middle.
constexpr float taper[patch_side] = {0.45f, 0.66f, 0.86f, 0.98f, 0.98f, 0.86f, 0.66f, 0.45f};
constexpr int32_t no_candidate = 0x7f000000;

RESTOREX_INLINE float* at(FloatRows rows, Index y, Index x) {
  return rows.data + y * rows.stride + x;
}

// result[i] = the sum over j of factors[i][j] * rows[j], for four rows i and two vectors at a time.
void multiply(const float* factors, Index factor_stride, Plane<const float> rows, Index count,
              Index terms, Index width, Plane<float> result) {
  for (Index i = 0; i < count; i += 4) {
    for (Index x = 0; x < width; x += 2 * run) {
      V sums[4][2] = {};
      for (Index j = 0; j < terms; ++j) {
        const V first = load(rows[j] + x), second = load(rows[j] + x + run);
        for (Index k = 0; k < 4; ++k) {
          const float factor = factors[(i + k) * factor_stride + j];
          sums[k][0] = sums[k][0] + first * factor;
          sums[k][1] = sums[k][1] + second * factor;
        }
      }
      for (Index k = 0; k < 8; ++k) store(result[i + k / 2] + x + k % 2 * run, sums[k / 2][k % 2]);
    }
  }
}

// Gauss and Jordan's elimination in place. A positive definite matrix needs no pivoting.
void invert(Plane<float> matrix) {
  constexpr Index size = group_size;
  for (Index pivot = 0; pivot < size; ++pivot) {
    float* const pivot_row = matrix[pivot];
    const float share = 1 / pivot_row[pivot];
    V kept[size / run];
    for (Index x = 0; x < size; x += run)
      store(pivot_row + x, kept[x / run] = load(pivot_row + x) * share);
    for (Index y = 0; y < size; ++y) {
      if (y == pivot) continue;
      float* const row = matrix[y];
      const float factor = row[pivot];
      for (Index x = 0; x < size; x += run) store(row + x, load(row + x) - kept[x / run] * factor);
      row[pivot] = -factor * share;
    }
    pivot_row[pivot] = share;
  }
}

// A patch is four cells, so each cell's distances serve several reference patches.
class Matcher {
 public:
  Matcher(const Workspace& workspace, const PatchGroups& task)
      : task_(task),
        across_(ceil_div(task.right - task.left, patch_step) + 1),
        cells_(new_row<float>(workspace, 2 * across_ * candidates)),
        keys_(new_row<int32_t>(workspace, candidates)) {
    measure_cells(task.top);
  }

  void start_row(Index y) const { measure_cells(y + patch_step); }

  // The candidates nearest to the patch at (y, x), itself included, in the order of their position.
  void find(Index y, Index x, int32_t* found) const {
    const float *const upper = cell(y, x), *const lower = cell(y + patch_step, x);
    int32_t* const keys = keys_;
    // Patches may stick out of the image by one step.
    const auto top = int32_t(search_radius - patch_step - y),
               bottom = int32_t(task_.image_rows - y + search_radius);
    const auto left = int32_t(search_radius - patch_step - x),
               right = int32_t(task_.image_cols - x + search_radius);
    RESTOREX_INDEPENDENT
    for (int32_t i = 0; i < candidates; ++i) {
      const float distance =
          (upper[i] + upper[candidates + i]) + (lower[i] + lower[candidates + i]);
      const int32_t row = i / int32_t(search_side), col = i % int32_t(search_side);
      const bool is_inside = (row >= top) & (row < bottom) & (col >= left) & (col < right);
      // The position in the last bits makes every key different.
      keys[i] =
          (choose(is_inside, min(bit_cast<int32_t>(distance), no_candidate - 1), no_candidate) &
           -int32_t(candidates)) +
          i;
    }
    keys[search_radius * (search_side + 1)] = -1;
    int32_t low = 0, high = no_candidate + int32_t(candidates), limit = last_limit_;
    for (int32_t stride = 1 << 21;; stride = min(2 * stride, 1 << 28)) {
      int32_t below = 0;
      for (Index i = 0; i < candidates; ++i) below += keys[i] < limit;
      if (below == group_size) break;
      (below < group_size ? low : high) = limit;
      // Neighbouring patches have like limits, so the search widens from the last one.
      limit = high - low <= 2 * stride ? low + (high - low) / 2
              : below < group_size     ? low + stride
                                       : high - stride;
    }
    last_limit_ = limit;
    for (Index i = 0; i < candidates; i += lanes<int32_t>) {
      for (auto bits = byte_bits(load(keys + i) < limit) & 0x1111111111111111; bits;
           bits &= bits - 1) {
        *found++ = int32_t(i + lowest_bit(bits) / 4);
      }
    }
  }

 private:
  float* cell(Index y, Index x) const {
    return cells_ + ((y - task_.top) / patch_step % 2 * across_ + (x - task_.left) / patch_step) *
                        candidates;
  }

  // By the first channel, which is the brightness if there are several.
  void measure_cells(Index y) const {
    const FloatRows pilot = task_.pilot[0];
    for (Index x = task_.left; x < task_.right + patch_step; x += patch_step) {
      float reference[patch_step * patch_step], *const distances = cell(y, x);
      for (Index i = 0; i < patch_step * patch_step; ++i)
        reference[i] = *at(pilot, y + i / patch_step, x + i % patch_step);
      for (Index i = 0; i < candidates; i += run) {
        const float* const other =
            at(pilot, y + i / search_side - search_radius, x + i % search_side - search_radius);
        V sum{};
        for (Index row = 0; row < patch_step; ++row) {
          V in_row{};
          for (Index col = 0; col < patch_step; ++col) {
            const V difference =
                load(other + row * pilot.stride + col) - reference[row * patch_step + col];
            in_row = in_row + difference * difference;
          }
          sum = sum + in_row;
        }
        store(distances + i, sum);
      }
    }
  }

  const PatchGroups& task_;
  const Index across_;
  float* const cells_;
  int32_t* const keys_;
  mutable int32_t last_limit_ = 0x42000000;
};

class Group {
 public:
  Group(const Workspace& workspace, const PatchGroups& task)
      : task_(task),
        length_(task.channels * patch_pixels),
        patches_(new_plane<float>(workspace, group_size, length_)),
        noise_(new_plane<float>(workspace, group_size, length_)),
        turned_(new_plane<float>(workspace, length_, group_size)),
        matrix_(new_plane<float>(workspace, group_size, group_size)),
        weights_(new_row<float>(workspace, group_size)),
        offsets_(new_row<Index>(workspace, group_size)) {}

  void estimate(Index y, Index x, const int32_t* members) const {
    const Index stride = task_.weights.stride;
    fill(offsets_, group_size, [=](Index i) {
      return (y + members[i] / search_side - search_radius) * stride + x +
             members[i] % search_side - search_radius;
    });
    float variance = 0;
    for (Index i = 0; i < group_size; ++i) variance += task_.variance.data[offsets_[i]];
    find_noise_shares(variance / float(group_size) * float(length_));
    gather(task_.noisy);
    multiply(matrix_.data, matrix_.stride, {patches_.data, patches_.stride}, group_size, group_size,
             length_, noise_);
    for (Index i = 0; i < group_size; ++i) add(i);
  }

 private:
  // Less their mean, so that the combinations are affine and an offset does not matter.
  void gather(const FloatRows* planes) const {
    for (Index channel = 0; channel < task_.channels; ++channel) {
      for (Index i = 0; i < group_size; ++i) {
        const float* const corner = planes[channel].data + offsets_[i];
        float* const patch = patches_[i] + channel * patch_pixels;
        for (Index row = 0; row < patch_side; ++row)
          copy(corner + row * planes->stride, patch + row * patch_side, patch_side);
      }
    }
    for (Index x = 0; x < length_; x += run) {
      V sum{};
      for (Index i = 0; i < group_size; ++i) sum = sum + load(patches_[i] + x);
      const V mean = sum * (1 / float(group_size));
      const float scale = task_.scales[x / patch_pixels];
      for (Index i = 0; i < group_size; ++i)
        store(patches_[i] + x, (load(patches_[i] + x) - mean) * scale);
    }
  }

  // Leaves ridge (X X' + ridge)^-1 in matrix_: the share of each patch that goes to another's
  // noise.
  void find_noise_shares(float ridge) const {
    gather(task_.pilot);
    for (Index i = 0; i < group_size; i += 4) {
      for (Index x = 0; x < length_; ++x) {
        for (Index k = i; k < i + 4; ++k) turned_[x][k] = patches_[k][x];
      }
    }
    multiply(patches_.data, patches_.stride, {turned_.data, turned_.stride}, group_size, length_,
             group_size, matrix_);
    // Where the contrast would leave the ridge below rounding, it is raised and less is removed.
    float trace = 0;
    for (Index i = 0; i < group_size; ++i) trace += matrix_[i][i];
    const float raised = ridge + 1e-5f * trace, per_raised = 1 / raised, kept = ridge * per_raised;
    for (Index i = 0; i < group_size; ++i) {
      for (Index x = 0; x < group_size; x += run)
        store(matrix_[i] + x, load(matrix_[i] + x) * per_raised);
      matrix_[i][i] += 1;
    }
    invert(matrix_);
    // A patch counts the more, the less noise it keeps. The matrix is symmetric.
    for (Index x = 0; x < group_size; x += run) {
      V squares{};
      for (Index i = 0; i < group_size; ++i) {
        const V share = load(matrix_[i] + x) * kept, centred = share - kept / float(group_size);
        store(matrix_[i] + x, share);
        squares = squares + centred * centred;
      }
      store(weights_ + x, squares);
    }
    for (Index i = 0; i < group_size; ++i) {
      weights_[i] = 1 / max(weights_[i] + 1 - 2 * (matrix_[i][i] - kept / float(group_size)),
                            1 / float(group_size));
    }
  }

  void add(Index member) const {
    const float weight = weights_[member];
    const Index stride = task_.weights.stride;
    const auto add_patch = [&](FloatRows plane, auto value) {
      for (Index row = 0; row < patch_side; ++row) {
        float* const sums = plane.data + offsets_[member] + row * stride;
        RESTOREX_INDEPENDENT RESTOREX_NO_UNROLL for (Index col = 0; col < patch_side; ++col)
            sums[col] += value(row * patch_side + col) * (taper[row] * taper[col]);
      }
    };
    for (Index channel = 0; channel < task_.channels; ++channel) {
      add_patch(task_.sums[channel],
                [noise = noise_[member] + channel * patch_pixels,
                 factor = weight / task_.scales[channel]](Index i) { return noise[i] * factor; });
    }
    add_patch(task_.weights, [=](Index) { return weight; });
  }

  const PatchGroups& task_;
  const Index length_;
  const Plane<float> patches_, noise_, turned_, matrix_;
  float* const weights_;
  Index* const offsets_;
};

}  // namespace

void combine_patches(const Workspace& workspace, const PatchGroups& task) {
  const Matcher matcher(workspace, task);
  const Group group(workspace, task);
  int32_t* const members = new_row<int32_t>(workspace, group_size);
  for (Index y = task.top; y < task.bottom; y += patch_step) {
    workspace.checkpoint();
    matcher.start_row(y);
    for (Index x = task.left; x < task.right; x += patch_step) {
      const Index down = y / patch_step % 2, across = x / patch_step % 2;
      if (down != across || (down == 1 && !task.is_dense)) continue;
      matcher.find(y, x, members);
      group.estimate(y, x, members);
    }
  }
}

}  // namespace restorex::detail::RESTOREX_ISA
