// Vec as a plain array, for compilers without vector extensions (MSVC). Included by vec.hpp.
#pragma once

namespace restorex::detail::RESTOREX_ISA {

template <class T, int Bytes = vector_bytes>
struct Vec {
  static constexpr int size = Bytes / int{sizeof(T)};
  T lane[size];

  T operator[](Index i) const { return lane[i]; }

  template <class Result, class Function>
  static Vec<Result, Bytes> generate(Function function) {
    Vec<Result, Bytes> result;
    for (int i = 0; i < size; ++i) result.lane[i] = static_cast<Result>(function(i));
    return result;
  }

#define RESTOREX_LANEWISE(op, Result, sign)                             \
  friend Vec<Result, Bytes> operator op(Vec a, Vec b) {                 \
    return generate<Result>([&](int i) { return sign(a[i] op b[i]); }); \
  }                                                                     \
  friend Vec<Result, Bytes> operator op(Vec a, T b) {                   \
    return generate<Result>([&](int i) { return sign(a[i] op b); });    \
  }                                                                     \
  friend Vec<Result, Bytes> operator op(T a, Vec b) {                   \
    return generate<Result>([&](int i) { return sign(a op b[i]); });    \
  }
  RESTOREX_LANEWISE(+, T, +)
  RESTOREX_LANEWISE(-, T, +)
  RESTOREX_LANEWISE(*, T, +)
  RESTOREX_LANEWISE(/, T, +)
  RESTOREX_LANEWISE(&, T, +)
  RESTOREX_LANEWISE(|, T, +)
  RESTOREX_LANEWISE(^, T, +)
  RESTOREX_LANEWISE(<<, T, +)
  RESTOREX_LANEWISE(>>, T, +)
  RESTOREX_LANEWISE(<, SignedOfSize<T>, -int)
  RESTOREX_LANEWISE(>, SignedOfSize<T>, -int)
  RESTOREX_LANEWISE(<=, SignedOfSize<T>, -int)
  RESTOREX_LANEWISE(>=, SignedOfSize<T>, -int)
  RESTOREX_LANEWISE(==, SignedOfSize<T>, -int)
#undef RESTOREX_LANEWISE

  friend Vec operator~(Vec a) {
    return generate<T>([&](int i) { return ~a[i]; });
  }
};

template <class Lane, class T, int Bytes>
Vec<T, Bytes> choose(Vec<Lane, Bytes> mask, Vec<T, Bytes> yes, Vec<T, Bytes> no) {
  return Vec<T, Bytes>::template generate<T>([&](int i) { return mask[i] ? yes[i] : no[i]; });
}
template <class T, int Bytes>
Vec<T, Bytes> min(Vec<T, Bytes> a, Vec<T, Bytes> b) {
  return Vec<T, Bytes>::template generate<T>([&](int i) { return a[i] < b[i] ? a[i] : b[i]; });
}
template <class T, int Bytes>
Vec<T, Bytes> max(Vec<T, Bytes> a, Vec<T, Bytes> b) {
  return Vec<T, Bytes>::template generate<T>([&](int i) { return a[i] > b[i] ? a[i] : b[i]; });
}

}  // namespace restorex::detail::RESTOREX_ISA
