# The target, not the host: CMAKE_SYSTEM_PROCESSOR misleads in macOS and Windows cross-builds.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles("
  #if !(defined(__x86_64__) || defined(_M_X64)) || defined(_M_ARM64EC)
  #error
  #endif
  int main() {}" RESTOREX_X86)

if(MSVC)
  set(restorex_avx2_flags /arch:AVX2)
  set(restorex_avx512_flags /arch:AVX512)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    list(APPEND restorex_avx2_flags -mbmi -mbmi2 -mpopcnt)
    list(APPEND restorex_avx512_flags -mbmi -mbmi2 -mpopcnt)
  endif()
else()
  set(restorex_avx2_flags -mavx2 -mfma -mbmi -mbmi2 -mpopcnt)
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC does not align the Windows stack for wide vectors, yet spills them as if it did.
    list(APPEND restorex_avx2_flags -Wa,-muse-unaligned-vector-move)
  endif()
  set(restorex_avx512_flags ${restorex_avx2_flags}
    -mavx512f -mavx512bw -mavx512dq -mavx512vl -mavx512cd -mprefer-vector-width=512)
endif()

# These passes take a seventh of GCC's time, and gain nothing on cores that reorder instructions.
if(RESTOREX_X86 AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set(restorex_skipped_passes -fno-schedule-insns2 -fno-gcse -fno-gcse-after-reload)
  # The few elements that vectors of 16 bytes leave over need no vector loop of their own.
  set(restorex_baseline_flags --param=vect-epilogues-nomask=0)
endif()

function(restorex_configure target)
  target_compile_features(${target} PRIVATE cxx_std_17)
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON
    INTERPROCEDURAL_OPTIMIZATION OFF)
  # No fused or reordered arithmetic, so every instruction set gives the same bits. Without errno
  # and traps, loops that hold a square root or a choice can be vectorised.
  set(flags -fno-fast-math -ffp-contract=off -fno-math-errno -fno-trapping-math -fno-strict-aliasing)
  if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
    list(APPEND flags -fconstexpr-steps=100000000 -fbracket-depth=16384 -Wno-pass-failed)
    # & between conditions is meant: && would be a branch, which keeps a loop from vectorising.
    set(exemptions -Wno-unknown-warning-option -Wno-bitwise-instead-of-logical)
  endif()
  if(NOT MSVC)
    list(APPEND flags -Wall -Wextra -Wshadow ${exemptions} $<$<BOOL:${RESTOREX_WERROR}>:-Werror>)
  elseif(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    list(TRANSFORM flags PREPEND /clang:)
    list(APPEND flags /clang:-O3)
  else()
    set(flags /fp:precise /constexpr:steps100000000 /bigobj /permissive-)
  endif()
  target_compile_options(${target} PRIVATE ${flags} ${restorex_skipped_passes})
endfunction()
