// From nodes to pairs and back.

// Fills distance and gap, and clears the derivatives. The last store of a row runs into the next
// row, which then overwrites it.
inline void measure_pairs(Workspace& w) {
  const Real *u = w.u, *x = w.x;
  const int dims = w.dims, stride = w.stride;
  Real *distance = w.distance, *distance_bar = w.distance_bar, *gap = w.gap;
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
  std::memset(w.x_bar, 0, sizeof(Real) * stride);
}

// The chain rule from pairs to nodes, for lengths that are Euclidean distances between the rows of
// `values`. It handles COUNT of their columns, and adds to those of `bars`.
template <int COUNT>
inline void pass_back(const Workspace& w, const Real* length, const Real* length_bar,
                      const Real* values, Real* bars) {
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
  std::memset(w.u_bar, 0, sizeof(Real) * w.dims * w.stride);
  for (int k = 0; k < w.dims; k += 2) {
    const auto pass = k + 1 < w.dims ? pass_back<2> : pass_back<1>;
    pass(w, w.distance, w.distance_bar, w.u + k * w.stride, w.u_bar + k * w.stride);
  }
  if (need_x_bar) pass_back<1>(w, w.gap, w.gap_bar, w.x, w.x_bar);
}
