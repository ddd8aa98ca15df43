// What a sampled tile adds for the others that it stands for: see functions/tiles.stan.

// The chance of one event or another. Unlike 1 less a product, it keeps the digits of small ones,
// and it multiplies no two of them, which would underflow slowly.
LPJMM_INLINE Wide either(Wide one, Wide other) { return one + other * (1.0f - one); }

LPJMM_INLINE float either_lane(Wide chances) {
#if LANES == 8
  chances = either(chances, _mm512_shuffle_f32x4(chances, chances, 0x4e));
  chances = either(chances, _mm512_shuffle_f32x4(chances, chances, 0xb1));
  chances = either(chances, _mm512_permute_ps(chances, 0x4e));
  return either(chances, _mm512_permute_ps(chances, 0xb1))[0];
#elif LANES == 4
  chances = either(chances, _mm256_permute2f128_ps(chances, chances, 1));
  chances = either(chances, _mm256_permute_ps(chances, 0x4e));
  return either(chances, _mm256_permute_ps(chances, 0xb1))[0];
#else
  chances = either(chances, Wide{chances[2], chances[3], chances[0], chances[1]});
  return chances[0] + chances[1] - chances[0] * chances[1];
#endif
}

// Returns the log density, and adds to eta_bar. A directed layer has two DIRECTIONS.
template <int DIRECTIONS>
double tiles_not_taken(State& s, const Batch& batch, double reciprocity, double& reciprocity_bar) {
  constexpr double SOFT_LIMIT = 4;
  constexpr float BOUND = 2;
  const float *eta = s.eta, *sign = s.sign;
  float* eta_bar = s.eta_bar;
  const float boost = std::exp(reciprocity), excess = std::expm1(reciprocity);
  const Link probit_of;
  // In three passes, since a tile's steps wait on each other. Slopes are those of log P(no tie).
  float *slopes = s.lower, *mutual_slopes = s.upper, *pulls = s.tie_eta;
  const int count = batch.sampled.size(), cells = batch.cells;
  for (int n = 0; n < count; ++n) {
    Wide some_tie = {};
    for (int p = batch.sampled[n].place, end = p + TILE; p < end; p += WIDTH) {
      Probit arcs[DIRECTIONS];
      Wide any_seen = {};
      for (int d = 0; d < DIRECTIONS; ++d) {
        const Wide seen = absolute(load(sign + d * cells + p));
        arcs[d] = probit_of(load(eta + d * cells + p), -seen);
        some_tie = either(some_tie, seen * arcs[d].tie);
        any_seen = larger(any_seen, seen);
      }
      if constexpr (DIRECTIONS == 2) {
        const Wide both = arcs[0].tie * arcs[1].tie;
        const Wide over = any_seen / ((1.0f - both) + boost * both);
        some_tie = either(some_tie, excess * both * over);
        for (int d = 0; d < 2; ++d) arcs[d].slope -= excess * arcs[d].density * arcs[1 - d].tie * over;
        store(mutual_slopes + p, both * over);
      }
      for (int d = 0; d < DIRECTIONS; ++d) store(slopes + d * cells + p, arcs[d].slope);
    }
    pulls[n] = either_lane(some_tie);
  }

  double product = 1, total = 0, springs = 0;
  for (int n = 0; n < count; ++n) {
    const SampledTile& tile = batch.sampled[n];
    const float others = tile.others, tied = std::min(pulls[n], 1.0f), expected = others * tied;
    const double share = expected / SOFT_LIMIT, root = std::sqrt(1 + share * share);
    const float shrink = 1 / std::sqrt(1 + expected * expected / (BOUND * BOUND));
    if (tile.at_the_start < 0) tile.at_the_start = expected * shrink;
    const float stretch = expected * shrink - tile.at_the_start, force = (1 + others) * stretch;
    springs += double(force) * stretch / others;
    pulls[n] = (others / root + force * shrink * shrink * shrink) * (1 - tied);
    product *= share + root;  // whose log is asinh(share)
    if (product > 1e200) total += std::log(product), product = 1;
  }

  Wide mutual = {};
  for (int n = 0; n < count; ++n) {
    for (int p = batch.sampled[n].place, end = p + TILE; p < end; p += WIDTH) {
      for (int d = 0; d < DIRECTIONS; ++d) {
        add_to(eta_bar + d * cells + p, pulls[n] * load(slopes + d * cells + p));
      }
      if constexpr (DIRECTIONS == 2) mutual -= pulls[n] * load(mutual_slopes + p);
    }
  }
  reciprocity_bar += boost * sum(mutual);
  return -SOFT_LIMIT * (total + std::log(product)) - springs / 2;
}
