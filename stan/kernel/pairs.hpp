// From nodes to pairs and back, and the probit tier.

// Fills distance and gap, and clears the derivatives. The last store of a row runs into the next
// row, which then overwrites it.
inline void measure_pairs(Workspace& w) {
  const double *u = w.u, *x = w.x;
  const int dims = w.dims, stride = w.stride;
  double *distance = w.distance, *gap = w.gap;
  for (int i = 1; i < w.nodes; distance += i, gap += i, ++i) {
    for (int j = 0; j < i; j += LANES) {
      Pack step = u[i] - load(u + j), squared = step * step;
      for (int k = 1; k < dims; ++k) {
        step = u[k * stride + i] - load(u + k * stride + j);
        squared += step * step;
      }
      store(distance + j, root(squared));
      store(gap + j, absolute(x[i] - load(x + j)));
    }
  }
  std::memset(w.distance_bar, 0, sizeof(double) * (w.pairs + LANES));
  std::memset(w.x_bar, 0, sizeof(double) * stride);
}

// Phi(-t) exp(t^2 / 2) for t >= 0, to 2e-10. With y = 4 / (4 + t) it is y times a smooth function
// of y, and these are the coefficients of that function's Chebyshev interpolant on [0, 1].
LPJMM_INLINE Pack scaled_tail(Pack t) {
  static constexpr double coefficients[] = {
      0.0997355700867637,    0.09973557545559072,  0.09350174036872101,  0.08104467365807305,
      0.06336867102074323,   0.04440337503963424,  0.016889682288393708, 0.03211411516944703,
      -0.06935828526775367,  0.11559791265062813,  -0.15690075628351355, 0.11744010618505335,
      -0.044359999575785236, 0.006787619220891169};
  const Pack y = 4.0 / (4.0 + t);
  return y * polynomial(y, coefficients);
}

// value^count, for a count of 0, 1 or 2.
LPJMM_INLINE Pack small_power(Pack value, Pack count) {
  return choose(count > splat(0.5), value, splat(1)) * choose(count > splat(1.5), value, splat(1));
}

// Returns one layer's log-likelihood, and adds its derivatives to distance_bar and gap_bar.
inline double add_layer(Workspace& w, const double* ties, const double* non_ties, Layer layer,
                        bool need_gap_bar, Layer& layer_bar) {
  // Short loops over a chunk keep more pairs in flight than one long loop body would.
  constexpr int CHUNK = 64;
  Pack eta[CHUNK], tail[CHUNK], bell[CHUNK];
  Pack a_bar = {}, b_bar = {}, rho_bar = {}, squares = {};
  LogSum logs = {splat(1), RawBits{}};
  const double *distance = w.distance, *gap = w.gap;
  double *distance_bar = w.distance_bar, *gap_bar = w.gap_bar;
  const int pairs = w.pairs;
  for (int start = 0; start < pairs; start += CHUNK * LANES) {
    const int packs = std::min(CHUNK, (pairs - start + LANES - 1) / LANES);
    for (int n = 0, p = start; n < packs; ++n, p += LANES) {
      eta[n] = layer.a + layer.b * load(gap + p) - layer.rho * load(distance + p);
      bell[n] = exp_negative(-0.5 * eta[n] * eta[n]);
    }
    for (int n = 0; n < packs; ++n) tail[n] = scaled_tail(absolute(eta[n]));
    for (int n = 0, p = start; n < packs; ++n, p += LANES) {
      // The outcome that eta favours has probability `likely`, the other bell * tail.
      const Pack present = load_first(ties + p, pairs - p);
      const Pack absent = load_first(non_ties + p, pairs - p);
      const Pack expected = choose((Bits)eta[n] < 0, absent, present);
      const Pack surprising = present + absent - expected;
      const Pack unlikely = bell[n] * tail[n], likely = 1.0 - unlikely;
      add_log(logs, small_power(likely, expected) * small_power(tail[n], surprising));
      squares += surprising * eta[n] * eta[n];
      const Pack slope = times_sign(
          0.3989422804014327 * (expected * unlikely - surprising * likely) / (likely * tail[n]),
          eta[n]);
      a_bar += slope;
      b_bar += slope * load(gap + p);
      rho_bar -= slope * load(distance + p);
      store(distance_bar + p, load(distance_bar + p) - layer.rho * slope);
      if (need_gap_bar) store(gap_bar + p, load(gap_bar + p) + layer.b * slope);
    }
  }
  layer_bar = {sum(a_bar), sum(b_bar), sum(rho_bar)};
  return value_of(logs) - 0.5 * sum(squares);
}

// Adds scale * (values[i] - values[j]) to bars[i] and takes it from bars[j], for all j < i.
LPJMM_INLINE void pass_row(int i, const double* scale, const double* values, double* bars) {
  const Pack own = splat(values[i]);
  Pack total = {};
  for (int j = 0; j < i; j += LANES) {
    const Pack part = load(scale + j) * (own - load(values + j));
    total += part;
    store(bars + j, load(bars + j) - part);
  }
  bars[i] += sum(total);
}

// scale[j] = bar[j] / length[j] for j < i. It is zero past the row and for a pair of length zero.
LPJMM_INLINE void divide_row(int i, const double* bar, const double* length, double* scale) {
  for (int j = 0; j < i; j += LANES) {
    const Pack divisor = load(length + j);
    store(scale + j, keep(divisor > Pack{}, load(bar + j) / divisor));
  }
  const int last = (i - 1) / LANES * LANES;
  store(scale + last, keep(first(i - last), load(scale + last)));
}

// The chain rule from distance_bar to u_bar, and from gap_bar to x_bar.
inline void pass_to_nodes(Workspace& w, bool need_x_bar) {
  double* scale = w.panel;
  std::memset(w.u_bar, 0, sizeof(double) * w.dims * w.stride);
  for (int i = 1, p = 0; i < w.nodes; p += i, ++i) {
    divide_row(i, w.distance_bar + p, w.distance + p, scale);
    for (int k = 0; k < w.dims; ++k) pass_row(i, scale, w.u + k * w.stride, w.u_bar + k * w.stride);
    if (need_x_bar) {
      divide_row(i, w.gap_bar + p, w.gap + p, scale);
      pass_row(i, scale, w.x, w.x_bar);
    }
  }
}
