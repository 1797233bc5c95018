#include "runtime/zeroed.hpp"

#include <cstdint>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace restorex::detail {

ZeroedFloats zeroed_floats(std::size_t count) {
  ZeroedFloats memory(static_cast<float*>(std::calloc(count, sizeof(float))));
  if (!memory) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // Small pages would fault so often that they took a tenth of the denoiser's time.
  constexpr std::uintptr_t huge_page = 1 << 21;
  const auto address = reinterpret_cast<std::uintptr_t>(memory.get());
  const std::uintptr_t start = (address + huge_page - 1) / huge_page * huge_page,
                       end = (address + count * sizeof(float)) / huge_page * huge_page;
  if (start < end) madvise(reinterpret_cast<void*>(start), end - start, MADV_HUGEPAGE);
#endif
  return memory;
}

}  // namespace restorex::detail
