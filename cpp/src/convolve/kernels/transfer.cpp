// Copies elements of any type and stride to doubles, and back.
#include "convolve/kernels.hpp"
#include "simd/rows.hpp"

namespace restorex::detail::RESTOREX_ISA {
namespace {

using std::int32_t;
using std::int64_t;

// Rows go in overlapping runs of this length, which leaves no element to scalar code.
constexpr Index run = 32;

// Calls visit(array's offset, buffer's offset) for each innermost loop.
template <class Visit>
RESTOREX_INLINE void for_each_loop(const Transfer& transfer, Visit visit) {
  const Transfer::Loop outer = transfer.loops[0], middle = transfer.loops[1];
  for (Index i = 0; i < outer.count; ++i) {
    for (Index j = 0; j < middle.count; ++j)
      visit(i * outer.stride + j * middle.stride, i * outer.step + j * middle.step);
  }
}

template <class T>
void load_as(const char* array, double* buffer, const Transfer& transfer) {
  const Transfer::Loop inner = transfer.loops[2];
  const auto at = [](const char* address) {
    T value;
    std::memcpy(&value, address, sizeof value);
    return double(value);
  };
  for_each_loop(transfer, [=](Index from, Index to) {
    if (inner.stride == sizeof(T) && inner.step == 1 && inner.count >= run) {
      return for_each_run(inner.count, run, [=](Index first) {
        RESTOREX_INDEPENDENT RESTOREX_NO_UNROLL for (Index x = 0; x < run; ++x)
            buffer[to + first + x] = at(array + from + (first + x) * Index{sizeof(T)});
      });
    }
    RESTOREX_UNROLL_8
    for (Index x = 0; x < inner.count; ++x)
      buffer[to + x * inner.step] = at(array + from + x * inner.stride);
  });
}

template <class Convert>
void store_as(const double* buffer, char* array, const Transfer& transfer, Convert convert) {
  constexpr Index bytes = sizeof convert(0.0);
  const Transfer::Loop inner = transfer.loops[2];
  const auto put = [=](char* address, double value) {
    const auto converted = convert(value);
    std::memcpy(address, &converted, bytes);
  };
  for_each_loop(transfer, [=](Index to, Index from) {
    if (inner.stride == bytes && inner.step == 1 && inner.count >= run) {
      return for_each_run(inner.count, run, [=](Index first) {
        RESTOREX_INDEPENDENT RESTOREX_NO_UNROLL for (Index x = 0; x < run; ++x)
            put(array + to + (first + x) * bytes, buffer[from + first + x]);
      });
    }
    RESTOREX_UNROLL_8
    for (Index x = 0; x < inner.count; ++x)
      put(array + to + x * inner.stride, buffer[from + x * inner.step]);
  });
}

// Most instruction sets convert whole vectors only to 32 bits.
bool fits_32_bits(const double* buffer, const Transfer& transfer) {
  Index count = 1;
  for (const Transfer::Loop& loop : transfer.loops) count += (loop.count - 1) * loop.step;
  int64_t misfits = 0;
  for (Index x = 0; x < count; ++x) misfits |= -int64_t{!(magnitude(buffer[x]) < 0x1p31)};
  return misfits == 0;
}

// Processors differ in what a double outside the type becomes, but not an integer.
RESTOREX_INLINE std::uint64_t wrapped(double value) {
  if (value >= 0x1p63 && value < 0x1p64) return std::uint64_t(value);
  return std::uint64_t(magnitude(value) < 0x1p63 ? int64_t(value) : lowest<int64_t>);
}

template <class Unsigned>
void store_integers(const double* buffer, char* array, const Transfer& transfer) {
  if (transfer.is_small || fits_32_bits(buffer, transfer))
    return store_as(buffer, array, transfer, [](double value) { return Unsigned(int32_t(value)); });
  store_as(buffer, array, transfer, [](double value) { return Unsigned(wrapped(value)); });
}

template <class Visit>
void with_unsigned(Index bytes, Visit visit) {
  if (bytes == 1) return visit(std::uint8_t{});
  if (bytes == 2) return visit(std::uint16_t{});
  if (bytes == 4) return visit(std::uint32_t{});
  visit(std::uint64_t{});
}

}  // namespace

void load_doubles(const char* array, double* buffer, const Transfer& transfer) {
  const Number number = transfer.number;
  if (number.kind == 'f')
    return (number.bytes == 4 ? load_as<float> : load_as<double>)(array, buffer, transfer);
  with_unsigned(number.bytes, [&](auto whole) {
    using T = decltype(whole);
    (number.kind == 'i' ? load_as<std::make_signed_t<T>> : load_as<T>)(array, buffer, transfer);
  });
}

void store_doubles(const double* buffer, char* array, const Transfer& transfer) {
  const Number number = transfer.number;
  if (number.kind == 'b') {
    store_as(buffer, array, transfer,
             [](double value) { return std::uint8_t(magnitude(value) >= 1); });
  } else if (number.kind != 'f') {
    with_unsigned(number.bytes,
                  [&](auto whole) { store_integers<decltype(whole)>(buffer, array, transfer); });
  } else if (number.bytes == 4) {
    store_as(buffer, array, transfer, [](double value) { return float(value); });
  } else {
    store_as(buffer, array, transfer, [](double value) { return value; });
  }
}

}  // namespace restorex::detail::RESTOREX_ISA
