// Arithmetic on LANES doubles at a time. kernel.hpp includes this once for each instruction set.

typedef double Pack __attribute__((vector_size(8 * LANES)));
typedef std::int64_t Bits __attribute__((vector_size(8 * LANES)));
typedef std::uint64_t RawBits __attribute__((vector_size(8 * LANES)));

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
  double total = pack[0];
  for (int lane = 1; lane < LANES; ++lane) total += pack[lane];
  return total;
}

LPJMM_INLINE Pack keep(Bits mask, Pack pack) { return (Pack)(mask & (Bits)pack); }

LPJMM_INLINE Pack absolute(Pack pack) { return (Pack)((Bits)pack & INT64_MAX); }

LPJMM_INLINE Pack times_sign(Pack pack, Pack sign) {
  return (Pack)((Bits)pack ^ ((Bits)sign & INT64_MIN));
}

// A mask of the first `count` lanes.
LPJMM_INLINE Bits first(int count) {
  Pack lanes = {};
  for (int lane = 0; lane < LANES; ++lane) lanes[lane] = lane;
  return lanes < splat(count);
}

#if LANES == 4
LPJMM_INLINE Pack root(Pack pack) { return _mm256_sqrt_pd(pack); }
LPJMM_INLINE Pack larger(Pack a, Pack b) { return _mm256_max_pd(a, b); }
LPJMM_INLINE Pack choose(Bits mask, Pack yes, Pack no) {
  return _mm256_blendv_pd(no, yes, (Pack)mask);
}
#else
LPJMM_INLINE Pack root(Pack pack) { return Pack{std::sqrt(pack[0]), std::sqrt(pack[1])}; }
LPJMM_INLINE Pack choose(Bits mask, Pack yes, Pack no) {
  return (Pack)((mask & (Bits)yes) | (~mask & (Bits)no));
}
LPJMM_INLINE Pack larger(Pack a, Pack b) { return choose(a > b, a, b); }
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

// exp(t) for t <= 0, to 1e-11. It levels off at exp(-200), so that no product is subnormal and slow.
LPJMM_INLINE Pack exp_negative(Pack t) {
  static constexpr double taylor[] = {1.0,       1.0,       1.0 / 2,    1.0 / 6,     1.0 / 24,
                                      1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880};
  constexpr double rounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
  t = larger(splat(-200), t);
  const Pack shifted = t * 1.4426950408889634 + rounder;
  const Pack rest = t - (shifted - rounder) * 0.6931471805599453;
  return (Pack)((RawBits)polynomial(rest, taylor) + ((RawBits)shifted << 52));
}

// A sum of logarithms, kept as a mantissa and an exponent so that it takes one log in all.
struct LogSum {
  Pack mantissa;
  RawBits exponent;
};

LPJMM_INLINE void add_log(LogSum& total, Pack value) {
  const RawBits product = (RawBits)(total.mantissa * value);
  total.exponent += (product >> 52) - 1023;
  total.mantissa = (Pack)((product & 0x000fffffffffffffULL) | 0x3ff0000000000000ULL);
}

LPJMM_INLINE double value_of(const LogSum& total) {
  double mantissa = 1, exponent = 0;
  for (int lane = 0; lane < LANES; ++lane) {
    mantissa *= total.mantissa[lane];
    exponent += static_cast<std::int64_t>(total.exponent[lane]);
  }
  return std::log(mantissa) + exponent * 0.6931471805599453;
}
