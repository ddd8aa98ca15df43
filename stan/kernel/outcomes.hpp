// The likelihood of a batch's outcomes given their predictors. Each routine returns the log
// density, and leaves its derivatives in eta_bar.

// One outcome's probability is factor * exp(exponent), which holds however far out it lies.
struct Probit {
  Wide factor, exponent, slope;
  Wide tie, density;  // Phi(eta) and phi(eta)
};

LPJMM_INLINE Probit general_probit(Wide eta, Wide sign) {
  constexpr float peak = 0.3989422804f;
  const Wide exponent = -0.5f * eta * eta, bell = exp_negative(exponent);
  const Wide scaled = scaled_tail(absolute(eta)), tail = bell * scaled, body = 1.0f - tail;
  const Mask surprise = sign * eta < Wide{}, likely = eta > Wide{};
  const Wide factor = choose(surprise, scaled, 1.0f - tail * absolute(sign));
  return {factor,
          keep(surprise, exponent),
          sign * choose(surprise, spread(peak), peak * bell) / factor,
          choose(likely, body, tail),
          peak * bell};
}

#if LANES == 8
struct Link {
  const Tails& tails = the_tails();

  LPJMM_INLINE Probit operator()(Wide eta, Wide sign) const {
    const Wide margin = sign * eta;
    if (__builtin_expect(any(margin < -Tails::REACH), 0)) return general_probit(eta, sign);
    Wide tail, slope;
    tails.look_up(absolute(eta), tail, slope);
    const Wide factor = choose(margin < Wide{}, tail, 1.0f - tail * absolute(sign));
    return {factor, Wide{}, -sign * slope / factor, choose(eta > Wide{}, 1.0f - tail, tail), -slope};
  }
};
#else
struct Link {
  LPJMM_INLINE Probit operator()(Wide eta, Wide sign) const { return general_probit(eta, sign); }
};
#endif

inline void fill_signs(State& s, const Outcomes& outcomes, int cells) {
  float* sign = s.sign;
  for (int p = 0; p < cells; p += WIDTH) store(sign + p, spread(outcomes.usual_sign));
  const float unusual_sign = -1 - outcomes.usual_sign;
  for (const int place : outcomes.unusual) sign[place] = unusual_sign;
  for (const int place : outcomes.ties) sign[place] = 1;
}

inline double independent_outcomes(State& s, int cells) {
  const float *eta = s.eta, *sign = s.sign;
  float* eta_bar = s.eta_bar;
  const Link probit_of;
  LogSum factors;
  Wide exponents = {};
  for (int p = 0; p < cells; p += WIDTH) {
    const Probit one = probit_of(load(eta + p), load(sign + p));
    factors.multiply(one.factor);
    exponents += one.exponent;
    store(eta_bar + p, one.slope);
  }
  return factors.total() + sum(exponents);
}

// With reciprocity_log_factor of functions/dyads.stan. Here `cells` counts one direction.
inline double reciprocal_outcomes(State& s, int cells, double reciprocity,
                                  double& reciprocity_bar) {
  const float *eta = s.eta, *sign = s.sign;
  float* eta_bar = s.eta_bar;
  const float boost = std::exp(reciprocity), excess = std::expm1(reciprocity);
  const Link probit_of;
  LogSum factors;
  Wide exponents = {}, mutual = {};
  for (int p = 0; p < cells; p += WIDTH) {
    const Wide out_sign = load(sign + p), back_sign = load(sign + cells + p);
    const Probit out = probit_of(load(eta + p), out_sign);
    const Probit back = probit_of(load(eta + cells + p), back_sign);
    const Mask out_open = out_sign == Wide{}, back_open = back_sign == Wide{};
    const Wide out_tie = choose(out_open, out.tie, larger(out_sign, Wide{}));
    const Wide back_tie = choose(back_open, back.tie, larger(back_sign, Wide{}));
    const Wide before = out.tie * back.tie, after = out_tie * back_tie;
    const Wide over_before = 1.0f / ((1.0f - before) + boost * before);
    const Wide gain = (1.0f - after) + boost * after, over_after = 1.0f / gain;
    factors.multiply(out.factor * back.factor * (gain * over_before));
    exponents += out.exponent + back.exponent;
    mutual += after * over_after - before * over_before;
    const Wide out_pull = keep(out_open, back_tie * over_after) - back.tie * over_before;
    const Wide back_pull = keep(back_open, out_tie * over_after) - out.tie * over_before;
    store(eta_bar + p, out.slope + excess * out.density * out_pull);
    store(eta_bar + cells + p, back.slope + excess * back.density * back_pull);
  }
  reciprocity_bar += boost * sum(mutual);
  return factors.total() + sum(exponents);
}

// A level's probability is sigmoid(t - lower) sigmoid(upper - t) (1 - exp(lower - upper)). This
// handles the first two factors and adds to eta_bar; level_widths handles the last.
inline double weight_levels(State& s, const Outcomes& outcomes, const LayerValues& layer,
                            LayerValues& bar) {
  constexpr float far = 1e6;
  constexpr int MOST_LEVELS = 16;
  const int count = outcomes.weighted.size(), cuts = layer.cuts.size();
  const int *places = outcomes.weighted.data(), *levels = outcomes.levels.data();
  float bounds[MOST_LEVELS + 1] = {-far};
  std::copy(layer.cuts.begin(), layer.cuts.end(), bounds + 1);
  bounds[cuts + 1] = far;
  float *lower = s.lower, *upper = s.upper, *tie_eta = s.tie_eta, *eta_bar = s.eta_bar;
  for (int n = 0; n < count; ++n) {
    tie_eta[n] = s.eta[places[n]];
    lower[n] = bounds[levels[n]];
    upper[n] = bounds[levels[n] + 1];
  }
  store(tie_eta + count, Wide{});
  store(lower + count, spread(-far));
  store(upper + count, spread(far));

  const float slope = layer.weight_slope;
  LogSum divisors;
  Wide linear = {}, slope_bar = {}, cuts_bar[MOST_LEVELS];
  std::fill_n(cuts_bar, cuts, Wide{});
  for (int n = 0; n < count; n += WIDTH) {
    const Wide eta = load(tie_eta + n), low = load(lower + n), high = load(upper + n);
    const Wide margins[] = {slope * eta - low, high - slope * eta};
    Wide pulls[2], divisor[2];
    for (int side = 0; side < 2; ++side) {
      const Wide small = exp_negative(-absolute(margins[side]));
      const Mask wrong = margins[side] < Wide{};
      divisor[side] = 1.0f + small;
      linear += keep(wrong, margins[side]);
      pulls[side] = choose(wrong, spread(1), small) / divisor[side];
    }
    divisors.multiply(divisor[0] * divisor[1]);
    slope_bar += eta * (pulls[0] - pulls[1]);
    store(tie_eta + n, slope * (pulls[0] - pulls[1]));
    for (int k = 0; k < cuts; ++k) {
      cuts_bar[k] += keep(high == bounds[k + 1], pulls[1]) - keep(low == bounds[k + 1], pulls[0]);
    }
  }
  for (int n = 0; n < count; ++n) eta_bar[places[n]] += tie_eta[n];
  for (int k = 0; k < cuts; ++k) bar.cuts[k] += sum(cuts_bar[k]);
  bar.weight_slope += sum(slope_bar);
  return sum(linear) - divisors.total();
}

inline double level_widths(const LayerPlan& plan, const LayerValues& layer, LayerValues& bar) {
  double total = 0;
  for (std::size_t k = 1; k < layer.cuts.size(); ++k) {
    if (!plan.counts[k]) continue;
    const double width = layer.cuts[k] - layer.cuts[k - 1];
    total += plan.counts[k] * std::log(-std::expm1(-width));
    bar.cuts[k] += plan.counts[k] / std::expm1(width);
    bar.cuts[k - 1] -= plan.counts[k] / std::expm1(width);
  }
  return total;
}
