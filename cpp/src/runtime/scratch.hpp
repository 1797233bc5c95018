// Per-thread working memory, reused from tile to tile.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace restorex::detail {

// A stack of blocks. The first few that fit lie in the object itself, since allocating them would
// take longer than filtering a small image. Under AddressSanitizer none does, so overruns show.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  // Uninitialised and aligned to a cache line.
  void* take(std::size_t bytes);
  std::size_t depth() const { return depth_; }
  void rewind(std::size_t depth) { depth_ = depth; }

 private:
  struct Free {
    void operator()(void* memory) const;
  };
  struct Block {
    void* memory = nullptr;
    std::size_t bytes = 0;
    std::unique_ptr<void, Free> allocation;
  };
  std::vector<Block> blocks_;
  std::size_t depth_ = 0;
  char own_[16384];
  void* unused_ = own_;
  std::size_t unused_bytes_;
};

}  // namespace restorex::detail
