// The attribute tier once more, on eight floats at a time, which takes half as long. It needs AVX2.
namespace lpjmm::single {

using Real = float;
using Workspace = Space<float>;
using Pack = avx2::Wide;
using avx2::absolute, avx2::exp_negative, avx2::keep, avx2::load, avx2::root, avx2::store, avx2::sum;
constexpr int LANES = avx2::WIDTH;

LPJMM_INLINE Pack splat(float value) { return avx2::spread(value); }
LPJMM_INLINE avx2::Mask first(int count) { return avx2::Mask{0, 1, 2, 3, 4, 5, 6, 7} < count; }

LPJMM_INLINE void transpose(Pack (&rows)[8]) {
  Pack twos[8], fours[8];
#pragma GCC unroll 4
  for (int n = 0; n < 8; n += 2) {
    twos[n] = _mm256_unpacklo_ps(rows[n], rows[n + 1]);
    twos[n + 1] = _mm256_unpackhi_ps(rows[n], rows[n + 1]);
  }
#pragma GCC unroll 4
  for (int n = 0; n < 4; ++n) {
    const int from = n / 2 * 4 + n % 2;
    fours[2 * n] = _mm256_shuffle_ps(twos[from], twos[from + 2], 0x44);
    fours[2 * n + 1] = _mm256_shuffle_ps(twos[from], twos[from + 2], 0xee);
  }
#pragma GCC unroll 4
  for (int n = 0; n < 4; ++n) {
    rows[n] = _mm256_permute2f128_ps(fours[n], fours[n + 4], 0x20);
    rows[n + 4] = _mm256_permute2f128_ps(fours[n], fours[n + 4], 0x31);
  }
}

#include "distances.hpp"
#include "inverse.hpp"
#include "process.hpp"

}  // namespace lpjmm::single
