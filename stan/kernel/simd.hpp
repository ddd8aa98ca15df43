// Arithmetic on LANES doubles at a time. dispatch.hpp includes this once for each instruction set.

using Real = double;
typedef double Pack __attribute__((vector_size(8 * LANES)));
typedef std::int64_t Bits __attribute__((vector_size(8 * LANES)));
typedef std::uint64_t RawBits __attribute__((vector_size(8 * LANES)));

constexpr double ROUNDER = 0x1.8p52;  // adding it leaves the nearest integer in the low bits

LPJMM_INLINE Pack load(const double* from) {
  Pack pack;
  __builtin_memcpy(&pack, from, sizeof pack);
  return pack;
}

LPJMM_INLINE void store(double* to, Pack pack) { __builtin_memcpy(to, &pack, sizeof pack); }

// Loads `count` values and zeros, without reading past them.
LPJMM_INLINE Pack load_first(const double* from, int count) {
  if (count >= LANES) return load(from);
  Pack pack = {};
  for (int lane = 0; lane < count; ++lane) pack[lane] = from[lane];
  return pack;
}

LPJMM_INLINE Pack splat(double value) { return value - Pack{}; }

LPJMM_INLINE double sum(Pack pack) {
#if LANES == 8
  return _mm512_reduce_add_pd(pack);
#else
  double total = pack[0];
  for (int lane = 1; lane < LANES; ++lane) total += pack[lane];
  return total;
#endif
}

LPJMM_INLINE Pack absolute(Pack pack) { return (Pack)((Bits)pack & INT64_MAX); }

// A mask of the first `count` lanes.
LPJMM_INLINE Bits first(int count) {  // count is at least 1
  static constexpr std::int64_t ramp[] = {-1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0};
  Bits mask;
  __builtin_memcpy(&mask, ramp + 8 - std::min(count, 8), sizeof mask);
  return mask;
}

#if LANES == 8
LPJMM_INLINE Pack root(Pack pack) { return _mm512_sqrt_pd(pack); }
LPJMM_INLINE Pack larger(Pack a, Pack b) { return _mm512_max_pd(a, b); }
LPJMM_INLINE Pack smaller(Pack a, Pack b) { return _mm512_min_pd(a, b); }
LPJMM_INLINE Pack choose(Bits mask, Pack yes, Pack no) { return mask ? yes : no; }
LPJMM_INLINE Pack keep(Bits mask, Pack pack) { return mask ? pack : Pack{}; }
LPJMM_INLINE bool any(Bits mask) { return _mm512_movepi64_mask((__m512i)mask); }
LPJMM_INLINE void transpose(Pack (&rows)[8]) {
  Pack twos[8], fours[8];
#pragma GCC unroll 4
  for (int n = 0; n < 8; n += 2) {
    twos[n] = _mm512_unpacklo_pd(rows[n], rows[n + 1]);
    twos[n + 1] = _mm512_unpackhi_pd(rows[n], rows[n + 1]);
  }
#pragma GCC unroll 4
  for (const int n : {0, 1, 4, 5}) {
    fours[n] = _mm512_shuffle_f64x2(twos[n], twos[n + 2], 0x88);
    fours[n + 2] = _mm512_shuffle_f64x2(twos[n], twos[n + 2], 0xdd);
  }
#pragma GCC unroll 4
  for (int n = 0; n < 4; ++n) {
    rows[n] = _mm512_shuffle_f64x2(fours[n], fours[n + 4], 0x88);
    rows[n + 4] = _mm512_shuffle_f64x2(fours[n], fours[n + 4], 0xdd);
  }
}
// Lane n of the four packs gets the four doubles at table + places[n].
LPJMM_INLINE void gather_four(const double* table, const std::uint64_t* places, Pack (&to)[4]) {
  Pack halves[4];
#pragma GCC unroll 4
  for (int n = 0; n < 4; ++n) {
    const std::uint64_t* low = places + n / 2 * 4 + n % 2;
    halves[n] = _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(table + low[0])),
                                   _mm256_loadu_pd(table + low[2]), 1);
  }
  const Pack even[] = {_mm512_unpacklo_pd(halves[0], halves[1]),
                       _mm512_unpacklo_pd(halves[2], halves[3])};
  const Pack odd[] = {_mm512_unpackhi_pd(halves[0], halves[1]),
                      _mm512_unpackhi_pd(halves[2], halves[3])};
  to[0] = _mm512_shuffle_f64x2(even[0], even[1], 0x88);
  to[1] = _mm512_shuffle_f64x2(odd[0], odd[1], 0x88);
  to[2] = _mm512_shuffle_f64x2(even[0], even[1], 0xdd);
  to[3] = _mm512_shuffle_f64x2(odd[0], odd[1], 0xdd);
}
#elif LANES == 4
LPJMM_INLINE Pack keep(Bits mask, Pack pack) { return (Pack)(mask & (Bits)pack); }
LPJMM_INLINE Pack root(Pack pack) { return _mm256_sqrt_pd(pack); }
LPJMM_INLINE Pack larger(Pack a, Pack b) { return _mm256_max_pd(a, b); }
LPJMM_INLINE Pack choose(Bits mask, Pack yes, Pack no) {
  return _mm256_blendv_pd(no, yes, (Pack)mask);
}
LPJMM_INLINE Pack smaller(Pack a, Pack b) { return _mm256_min_pd(a, b); }
LPJMM_INLINE bool any(Bits mask) { return _mm256_movemask_pd((Pack)mask); }
LPJMM_INLINE void transpose(Pack (&rows)[4]) {
  const Pack even01 = _mm256_unpacklo_pd(rows[0], rows[1]);
  const Pack odd01 = _mm256_unpackhi_pd(rows[0], rows[1]);
  const Pack even23 = _mm256_unpacklo_pd(rows[2], rows[3]);
  const Pack odd23 = _mm256_unpackhi_pd(rows[2], rows[3]);
  rows[0] = _mm256_permute2f128_pd(even01, even23, 0x20);
  rows[1] = _mm256_permute2f128_pd(odd01, odd23, 0x20);
  rows[2] = _mm256_permute2f128_pd(even01, even23, 0x31);
  rows[3] = _mm256_permute2f128_pd(odd01, odd23, 0x31);
}
LPJMM_INLINE void gather_four(const double* table, const std::uint64_t* places, Pack (&to)[4]) {
#pragma GCC unroll 4
  for (int n = 0; n < 4; ++n) to[n] = load(table + places[n]);
  transpose(to);
}
#else
LPJMM_INLINE Pack keep(Bits mask, Pack pack) { return (Pack)(mask & (Bits)pack); }
LPJMM_INLINE Pack root(Pack pack) { return Pack{std::sqrt(pack[0]), std::sqrt(pack[1])}; }
LPJMM_INLINE Pack choose(Bits mask, Pack yes, Pack no) {
  return (Pack)((mask & (Bits)yes) | (~mask & (Bits)no));
}
LPJMM_INLINE Pack larger(Pack a, Pack b) { return choose(a > b, a, b); }
LPJMM_INLINE Pack smaller(Pack a, Pack b) { return choose(a < b, a, b); }
LPJMM_INLINE bool any(Bits mask) { return mask[0] | mask[1]; }
LPJMM_INLINE void transpose(Pack (&rows)[2]) {
  const Pack top = {rows[0][0], rows[1][0]};
  rows[1] = Pack{rows[0][1], rows[1][1]};
  rows[0] = top;
}
LPJMM_INLINE void gather_four(const double* table, const std::uint64_t* places, Pack (&to)[4]) {
  for (int n = 0; n < 4; ++n) to[n] = Pack{table[places[0] + n], table[places[1] + n]};
}
#endif

// Even and odd powers are summed apart, which halves the chain of dependent operations.
template <int COUNT>
LPJMM_INLINE Pack polynomial(Pack t, const double (&coefficients)[COUNT]) {
  static_assert(COUNT % 2 == 0);
  const Pack squared = t * t;
  Pack even = splat(coefficients[COUNT - 2]), odd = splat(coefficients[COUNT - 1]);
#pragma GCC unroll 8
  for (int power = COUNT - 4; power >= 0; power -= 2) {
    even = even * squared + coefficients[power];
    odd = odd * squared + coefficients[power + 1];
  }
  return odd * t + even;
}

// exp(t) for t <= 0, to 1e-11. It levels off at exp(-200), so that no product is subnormal and
// slow.
LPJMM_INLINE Pack exp_negative(Pack t) {
  static constexpr double taylor[] = {1.0,       1.0,       1.0 / 2,    1.0 / 6,     1.0 / 24,
                                      1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880};
  t = larger(splat(-200), t);
  const Pack shifted = t * 1.4426950408889634 + ROUNDER;
  const Pack rest = t - (shifted - ROUNDER) * 0.6931471805599453;
  return (Pack)((RawBits)polynomial(rest, taylor) + ((RawBits)shifted << 52));
}
