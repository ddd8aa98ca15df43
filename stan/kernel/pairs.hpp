// From nodes to pairs and back, and the probit tier.

// Fills distance and gap, and clears the derivatives. The last store of a row runs into the next
// row, which then overwrites it.
inline void measure_pairs(Workspace& w) {
  const double *u = w.u, *x = w.x;
  const int dims = w.dims, stride = w.stride;
  double *distance = w.distance, *distance_bar = w.distance_bar, *gap = w.gap;
  for (int i = 1, p = 0; i < w.nodes; p += i, ++i) {
    for (int j = 0; j < i; j += LANES) {
      Pack step = u[i] - load(u + j), squared = step * step;
      for (int k = 1; k < dims; ++k) {
        step = u[k * stride + i] - load(u + k * stride + j);
        squared += step * step;
      }
      store(distance + p + j, root(squared));
      store(distance_bar + p + j, Pack{});
      store(gap + p + j, absolute(x[i] - load(x + j)));
    }
  }
  std::memset(w.x_bar, 0, sizeof(double) * stride);
}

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
      const double* from[LANES];
#pragma GCC unroll 4
      for (int lane = 0; lane < LANES; ++lane) from[lane] = table + pieces[n + lane];
      Pack c0, c1, c2, c3;
      gather_two(from, 0, c0, c1);
      gather_two(from, 2, c2, c3);
      const Pack t = load(rests + n), inner = c2 + t * c3, outer = c1 + t * inner;
      Pack value = c0 + t * outer, slope = outer + t * (inner + t * c3);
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

// The chain rule from pairs to nodes, for lengths that are Euclidean distances between the rows of
// `values`. It handles COUNT of their columns, and adds to those of `bars`.
template <int COUNT>
inline void pass_back(const Workspace& w, const double* length, const double* length_bar,
                      const double* values, double* bars) {
  const int stride = w.stride;
  for (int i = 1; i < w.nodes; length += i, length_bar += i, ++i) {
    Pack own[COUNT], totals[COUNT] = {};
    for (int k = 0; k < COUNT; ++k) own[k] = splat(values[k * stride + i]);
    for (int j = 0; j < i; j += LANES) {
      const Pack divisor = load(length + j);
      Pack scale = keep(divisor > Pack{}, load(length_bar + j) / divisor);
      if (j + LANES > i) scale = keep(first(i - j), scale);
      for (int k = 0; k < COUNT; ++k) {
        const Pack part = scale * (own[k] - load(values + k * stride + j));
        totals[k] += part;
        store(bars + k * stride + j, load(bars + k * stride + j) - part);
      }
    }
    for (int k = 0; k < COUNT; ++k) bars[k * stride + i] += sum(totals[k]);
  }
}

// From distance_bar to u_bar, and from gap_bar to x_bar.
inline void pass_to_nodes(Workspace& w, bool need_x_bar) {
  std::memset(w.u_bar, 0, sizeof(double) * w.dims * w.stride);
  for (int k = 0; k < w.dims; k += 2) {
    const auto pass = k + 1 < w.dims ? pass_back<2> : pass_back<1>;
    pass(w, w.distance, w.distance_bar, w.u + k * w.stride, w.u_bar + k * w.stride);
  }
  if (need_x_bar) pass_back<1>(w, w.gap, w.gap_bar, w.x, w.x_bar);
}
