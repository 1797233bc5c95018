#include "runtime/scratch.hpp"

#include <new>
#include <utility>

namespace restorex::detail {
namespace {

constexpr std::align_val_t cache_line{64};
// More than a filter takes for most tiles.
constexpr std::size_t usual_blocks = 32;

#ifdef __SANITIZE_ADDRESS__
constexpr bool is_sanitized = true;
#else
constexpr bool is_sanitized = false;
#endif

}  // namespace

Scratch::Scratch() : unused_bytes_(is_sanitized ? 0 : sizeof own_) {
  blocks_.reserve(usual_blocks);
}

void Scratch::Free::operator()(void* memory) const { ::operator delete(memory, cache_line); }

void* Scratch::take(std::size_t bytes) {
  if (depth_ == blocks_.size()) blocks_.emplace_back();
  Block& block = blocks_[depth_++];
  if (block.bytes >= bytes) return block.memory;
  block = {};
  if (std::align(std::size_t(cache_line), bytes, unused_, unused_bytes_)) {
    block.memory = std::exchange(unused_, static_cast<char*>(unused_) + bytes);
    unused_bytes_ -= bytes;
  } else {
    block.allocation.reset(::operator new(bytes, cache_line));
    block.memory = block.allocation.get();
  }
  block.bytes = bytes;
  return block.memory;
}

}  // namespace restorex::detail
