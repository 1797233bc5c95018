// Large arrays that start as zeros.
#pragma once

#include <cstdlib>
#include <memory>

namespace restorex::detail {

struct FreeMemory {
  void operator()(void* memory) const { std::free(memory); }
};
using ZeroedFloats = std::unique_ptr<float[], FreeMemory>;

// The system clears the pages as they are first touched, on whichever thread does so.
ZeroedFloats zeroed_floats(std::size_t count);

}  // namespace restorex::detail
