// The normal distribution's tail as 32 polynomials, which AVX-512 looks up within its registers.
// Where it serves, it takes half the work of the general form.

class Tails {
 public:
  static constexpr float REACH = 4.5f;  // up to here, the relative error is at most 1e-6

  // Each polynomial meets the tail at Chebyshev's points. The last stays zero.
  Tails() {
    for (int piece = 0; piece < PIECES - 1; ++piece) {
      double at[TERMS], newton[TERMS], powers[TERMS] = {};
      for (int n = 0; n < TERMS; ++n) {
        at[n] = 0.5 / PER_UNIT * std::cos(3.141592653589793 * (n + 0.5) / TERMS);
        newton[n] = 0.5 * std::erfc((piece / PER_UNIT + at[n]) * 0.7071067811865476);
        for (int m = 0; m < n; ++m) newton[n] = (newton[n] - newton[m]) / (at[n] - at[m]);
      }
      for (int n = TERMS - 1; n >= 0; --n) {
        for (int m = TERMS - 1; m > 0; --m) powers[m] = powers[m - 1] - at[n] * powers[m];
        powers[0] = newton[n] - at[n] * powers[0];
      }
      for (int n = 0; n < TERMS; ++n) table_[n][piece] = powers[n];
    }
  }

  // Phi(-t) and its derivative, for t >= 0.
  LPJMM_INLINE void look_up(Wide t, Wide& tail, Wide& slope) const {
    constexpr float rounder = 0x1.8p23f;
    t = _mm512_min_ps(spread((PIECES - 1) / PER_UNIT), t);
    const Wide piece = t * PER_UNIT + rounder, rest = t - (piece - rounder) * (1 / PER_UNIT);
    slope = term(TERMS - 1, piece);
    tail = slope * rest + term(TERMS - 2, piece);
#pragma GCC unroll 8
    for (int n = TERMS - 3; n >= 0; --n) {
      slope = slope * rest + tail;
      tail = tail * rest + term(n, piece);
    }
  }

 private:
  static constexpr int PIECES = 32, TERMS = 6;
  static constexpr float PER_UNIT = 4;

  LPJMM_INLINE Wide term(int power, Wide piece) const {
    return _mm512_permutex2var_ps(load(table_[power]), (__m512i)piece, load(table_[power] + WIDTH));
  }

  alignas(64) float table_[TERMS][PIECES] = {};
};

inline const Tails& the_tails() {
  static const Tails made;
  return made;
}
