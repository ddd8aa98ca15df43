// The probit tier, in double precision.

// Returns one layer's log-likelihood, and adds its derivatives to distance_bar and gap_bar.
inline double add_layer(Workspace& w, const double* ties, const double* non_ties, Layer layer,
                        bool need_gap_bar, Layer& layer_bar) {
  // Two short loops over a chunk keep more pairs in flight than one long loop would.
  constexpr int CHUNK = 128;
  alignas(64) double rests[CHUNK];
  alignas(64) std::uint64_t pieces[CHUNK];
  Pack total = {}, a_bar = {}, b_bar = {}, rho_bar = {};
  const double *distance = w.distance, *gap = w.gap, *table = probit::table();
  double *distance_bar = w.distance_bar, *gap_bar = w.gap_bar;
  const int pairs = w.pairs;
  for (int start = 0; start < pairs; start += CHUNK) {
    const int count = std::min(CHUNK, pairs - start);
    for (int n = 0, p = start; n < count; n += LANES, p += LANES) {
      const Pack unbounded = layer.a + layer.b * load(gap + p) - layer.rho * load(distance + p);
      const Pack eta = smaller(larger(unbounded, splat(-probit::REACH)), splat(probit::REACH));
      const Pack knot = eta * probit::PER_UNIT + (ROUNDER + probit::KNOTS / 2);
      const Pack outcome =
          3 * load_first(ties + p, pairs - p) + load_first(non_ties + p, pairs - p);
      const RawBits piece = ((RawBits)(knot + outcome * probit::KNOTS) & 0xffffffff) << 2;
      __builtin_memcpy(pieces + n, &piece, sizeof piece);
      store(rests + n, eta - (knot - (ROUNDER + probit::KNOTS / 2)) * (1 / probit::PER_UNIT));
    }
    for (int n = 0, p = start; n < count; n += LANES, p += LANES) {
      Pack c[4];
      gather_four(table, pieces + n, c);
      const Pack t = load(rests + n), inner = c[2] + t * c[3], outer = c[1] + t * inner;
      Pack value = c[0] + t * outer, slope = outer + t * (inner + t * c[3]);
      // So steep a slope marks an outcome that may lie past the table's reach.
      if (__builtin_expect(any(absolute(slope) > splat(probit::REACH)), 0)) {
        alignas(64) double values[LANES] = {}, slopes[LANES] = {};
        for (int lane = 0, q = p; lane < LANES && q < pairs; ++lane, ++q) {
          const double eta = layer.a + layer.b * gap[q] - layer.rho * distance[q];
          probit::exact(eta, ties[q], non_ties[q], values[lane], slopes[lane]);
        }
        value = load(values);
        slope = load(slopes);
      }
      total += value;
      a_bar += slope;
      b_bar += slope * load(gap + p);
      rho_bar -= slope * load(distance + p);
      store(distance_bar + p, load(distance_bar + p) - layer.rho * slope);
      if (need_gap_bar) store(gap_bar + p, load(gap_bar + p) + layer.b * slope);
    }
  }
  layer_bar = {sum(a_bar), sum(b_bar), sum(rho_bar)};
  return sum(total);
}
