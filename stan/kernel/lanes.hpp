// How many doubles this processor takes at a time.
#pragma once

#include <cstdlib>
#include <string>

// GCC does not align the stack for AVX on Windows.
#if defined(__x86_64__) && !defined(_WIN32)
#define LPJMM_HAS_AVX
#endif

namespace lpjmm {

// LPJMM_KERNEL=avx2 or LPJMM_KERNEL=portable keeps to narrower instructions.
inline int find_lanes() {
#ifdef LPJMM_HAS_AVX
  const char* asked = std::getenv("LPJMM_KERNEL");
  const std::string limit = asked ? asked : "";
  if (limit != "portable" && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    const bool has_512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                         __builtin_cpu_supports("avx512vl");
    return has_512 && limit != "avx2" ? 8 : 4;
  }
#endif
  return 2;
}

inline int lanes() {
  static const int found = find_lanes();
  return found;
}

}  // namespace lpjmm
