// Compiles the arithmetic twice and picks by the CPU at run time. So one executable serves unlike
// machines, and no -march flag can set it at odds with CmdStan's precompiled objects.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <limits>

#include "probit.hpp"
#include "workspace.hpp"

#define LPJMM_INLINE inline __attribute__((always_inline))

namespace lpjmm::portable {
#define LANES 2
#include "routines.hpp"
#undef LANES
}  // namespace lpjmm::portable

// GCC does not align the stack for AVX on Windows.
#if defined(__x86_64__) && !defined(_WIN32)
#define LPJMM_HAS_AVX2
#include <immintrin.h>
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif
namespace lpjmm::avx2 {
#define LANES 4
#include "routines.hpp"
#undef LANES
}  // namespace lpjmm::avx2
#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif

namespace lpjmm {

inline const Routines& routines() {
#ifdef LPJMM_HAS_AVX2
  // The variable lets the tests reach the portable routines on any machine.
  static const bool wide = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                           !std::getenv("LPJMM_PORTABLE_KERNEL");
  if (wide) return avx2::routines;
#endif
  return portable::routines;
}

}  // namespace lpjmm
