// Arithmetic on WIDTH floats at a time. Included once for each instruction set.

constexpr int WIDTH = 2 * LANES;
typedef float Wide __attribute__((vector_size(4 * WIDTH)));
typedef std::int32_t Mask __attribute__((vector_size(4 * WIDTH)));
typedef std::uint32_t RawMask __attribute__((vector_size(4 * WIDTH)));

LPJMM_INLINE Wide load(const float* from) {
  Wide wide;
  __builtin_memcpy(&wide, from, sizeof wide);
  return wide;
}

LPJMM_INLINE void store(float* to, Wide wide) { __builtin_memcpy(to, &wide, sizeof wide); }
LPJMM_INLINE void add_to(float* to, Wide wide) { store(to, load(to) + wide); }
LPJMM_INLINE Wide spread(float value) { return value - Wide{}; }
LPJMM_INLINE Wide absolute(Wide wide) { return (Wide)((Mask)wide & INT32_MAX); }

#if LANES == 8
LPJMM_INLINE Wide keep(Mask mask, Wide wide) { return mask ? wide : Wide{}; }
LPJMM_INLINE Wide root(Wide wide) { return _mm512_sqrt_ps(wide); }
LPJMM_INLINE Wide larger(Wide a, Wide b) { return _mm512_max_ps(a, b); }
LPJMM_INLINE Wide choose(Mask mask, Wide yes, Wide no) { return mask ? yes : no; }
LPJMM_INLINE float sum(Wide wide) { return _mm512_reduce_add_ps(wide); }
LPJMM_INLINE bool any(Mask mask) { return _mm512_movepi32_mask((__m512i)mask); }
#elif LANES == 4
LPJMM_INLINE Wide keep(Mask mask, Wide wide) { return (Wide)(mask & (Mask)wide); }
LPJMM_INLINE Wide root(Wide wide) { return _mm256_sqrt_ps(wide); }
LPJMM_INLINE Wide larger(Wide a, Wide b) { return _mm256_max_ps(a, b); }
LPJMM_INLINE Wide choose(Mask mask, Wide yes, Wide no) {
  return _mm256_blendv_ps(no, yes, (Wide)mask);
}
LPJMM_INLINE float sum(Wide wide) {
  __m128 half = _mm256_castps256_ps128(wide) + _mm256_extractf128_ps(wide, 1);
  half += _mm_movehl_ps(half, half);
  return half[0] + half[1];
}
#else
LPJMM_INLINE Wide keep(Mask mask, Wide wide) { return (Wide)(mask & (Mask)wide); }
LPJMM_INLINE Wide root(Wide w) {
  return Wide{std::sqrt(w[0]), std::sqrt(w[1]), std::sqrt(w[2]), std::sqrt(w[3])};
}
LPJMM_INLINE Wide choose(Mask mask, Wide yes, Wide no) {
  return (Wide)((mask & (Mask)yes) | (~mask & (Mask)no));
}
LPJMM_INLINE Wide larger(Wide a, Wide b) { return choose(a > b, a, b); }
LPJMM_INLINE float sum(Wide wide) { return (wide[0] + wide[2]) + (wide[1] + wide[3]); }
#endif

// exp(t) for t <= 0, to 2e-7. It levels off at 2^-44, so that no product is subnormal and slow.
LPJMM_INLINE Wide exp_negative(Wide t) {
  constexpr float rounder = 0x1.8p23f;
  t = larger(spread(-44), t * 1.442695041f);
  const Wide shifted = t + rounder, r = t - (shifted - rounder), r2 = r * r;
  const Wide power = (1.00000007f + 0.693146967f * r) +
                     r2 * ((0.240221197f + 0.0555071334f * r) +
                           r2 * (0.00967554117f + 0.00132764519f * r));
  return (Wide)((RawMask)power + ((RawMask)shifted << 23));
}

// Phi(-t) exp(t^2 / 2) for t >= 0: a minimax fit with a relative error of 1.2e-6.
LPJMM_INLINE Wide scaled_tail(Wide t) {
  const Wide v = 4.0f / (4.0f + t), v2 = v * v;
  const Wide low = (0.0997354582f + 0.0997414139f * v) + v2 * (0.0935140156f + 0.07976787f * v);
  const Wide high = (0.0740168507f + 0.00640974897f * v) + v2 * (0.0861877865f - 0.0393737062f * v);
  return v * (low + v2 * v2 * high);
}

// Sums logarithms without taking them: it multiplies, and counts the powers of two apart.
class LogSum {
 public:
  LPJMM_INLINE void multiply(Wide factor) {
    const Mask bits = (Mask)(mantissa_ * factor);
    exponent_ += (bits >> 23) - 127;
    mantissa_ = (Wide)((bits & 0x007fffff) | 0x3f800000);
  }

  LPJMM_INLINE double total() const {
    double product = 1, twos = 0;
    for (int lane = 0; lane < WIDTH; ++lane) {
      product *= mantissa_[lane];
      twos += exponent_[lane];
    }
    return std::log(product) + twos * 0.6931471805599453;
  }

 private:
  Wide mantissa_ = 1.0f + Wide{};
  Mask exponent_ = {};
};
