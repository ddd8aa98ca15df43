// Compiles the arithmetic three times and picks by the CPU at run time. So one executable serves
// unlike machines, and no -march flag can set it at odds with CmdStan's precompiled objects.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "lanes.hpp"
#include "plan.hpp"
#include "probit.hpp"
#include "workspace.hpp"

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "The kernel needs IEEE arithmetic. Remove -ffast-math and its kin from the compiler's flags."
#endif

#define LPJMM_INLINE inline __attribute__((always_inline))

namespace lpjmm::portable {
#define LANES 2
#include "routines.hpp"
#undef LANES
}  // namespace lpjmm::portable

#ifdef LPJMM_HAS_AVX
#include <immintrin.h>
#define LPJMM_PRAGMA(...) _Pragma(#__VA_ARGS__)
#ifdef __clang__
#define LPJMM_BEGIN_TARGET(features) \
  LPJMM_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define LPJMM_END_TARGET LPJMM_PRAGMA(clang attribute pop)
#else
#define LPJMM_BEGIN_TARGET(features) \
  LPJMM_PRAGMA(GCC push_options) LPJMM_PRAGMA(GCC target(features))
#define LPJMM_END_TARGET LPJMM_PRAGMA(GCC pop_options)
#endif

LPJMM_BEGIN_TARGET("avx2,fma")
namespace lpjmm::avx2 {
#define LANES 4
#include "routines.hpp"
#undef LANES
}  // namespace lpjmm::avx2
#include "single.hpp"
LPJMM_END_TARGET

LPJMM_BEGIN_TARGET("avx2,fma,avx512f,avx512dq,avx512vl")
namespace lpjmm::avx512 {
#define LANES 8
#include "routines.hpp"
#undef LANES
}  // namespace lpjmm::avx512
LPJMM_END_TARGET
#endif

namespace lpjmm {

#ifdef LPJMM_HAS_AVX
#define LPJMM_BEST(name) (lanes() == 8 ? avx512::name : lanes() == 4 ? avx2::name : portable::name)
#else
#define LPJMM_BEST(name) portable::name
#endif

inline const Routines& routines() { return LPJMM_BEST(routines); }

}  // namespace lpjmm
