// The extended model's predictor for a batch of pairs, and the chain rule back to its parameters.

template <int DIMS>
void measure_distances(State& s, const Batch& batch, int stride, int map) {
  const float* u = s.u + map * DIMS * stride;
  float *distance = s.distance, *distance_bar = s.distance_bar;
  const int* column = batch.columns.data();
  int p = 0;
  for (const auto [i, end] : batch.rows) {
    Wide own[DIMS];
    for (int k = 0; k < DIMS; ++k) own[k] = spread(u[k * stride + i]);
    for (; p < end; p += WIDTH) {
      const int j = *column++;
      Wide squared = spread(1e-20f);  // coincident nodes get a zero gradient, not NaN
      for (int k = 0; k < DIMS; ++k) {
        const Wide step = own[k] - load(u + k * stride + j);
        squared += step * step;
      }
      store(distance + p, root(squared));
      store(distance_bar + p, Wide{});
    }
  }
}

template <int DIMS>
void pass_to_positions(State& s, const Batch& batch, int stride, int map) {
  const float *u = s.u + map * DIMS * stride;
  const float *distance = s.distance, *distance_bar = s.distance_bar;
  float* u_bar = s.u_bar + map * DIMS * stride;
  const int* column = batch.columns.data();
  int p = 0;
  for (const auto [i, end] : batch.rows) {
    Wide own[DIMS], totals[DIMS] = {};
    for (int k = 0; k < DIMS; ++k) own[k] = spread(u[k * stride + i]);
    for (; p < end; p += WIDTH) {
      const int j = *column++;
      const Wide scale = load(distance_bar + p) / load(distance + p);
      for (int k = 0; k < DIMS; ++k) {
        const Wide part = scale * (own[k] - load(u + k * stride + j));
        totals[k] += part;
        add_to(u_bar + k * stride + j, -part);
      }
    }
    for (int k = 0; k < DIMS; ++k) u_bar[k * stride + i] += sum(totals[k]);
  }
}

inline void measure_feature(const Batch& batch, const float* values, bool is_category,
                            float typical, float* feature) {
  const int* column = batch.columns.data();
  int p = 0;
  for (const auto [i, end] : batch.rows) {
    const Wide own = spread(values[i]);
    for (; p < end; p += WIDTH) {
      const int j = *column++;
      const Wide gap = absolute(own - load(values + j));
      const Wide known = is_category ? keep(gap == Wide{}, spread(1)) : gap;
      store(feature + p, choose(gap == gap, known, spread(typical)));
    }
  }
}

inline void measure_covariates(State& s, const Plan& plan, const Batch& batch, int version) {
  float* feature = s.features + plan.has_x * plan.most_cells;
  for (const NodeCovariate& covariate : plan.node_covariates) {
    measure_feature(batch, covariate.values + version * plan.stride, covariate.is_category,
                    covariate.typical[version], feature);
    feature += plan.most_cells;
  }
}

inline void pass_to_attribute(State& s, const Batch& batch) {
  const float *x = s.x, *gap_bar = s.gap_bar;
  const int* column = batch.columns.data();
  int p = 0;
  for (const auto [i, end] : batch.rows) {
    Wide total = {};
    for (; p < end; p += WIDTH) {
      const int j = *column++;
      const Wide step = x[i] - load(x + j), bar = load(gap_bar + p);
      const Wide part = keep(step > Wide{}, bar) - keep(step < Wide{}, bar);
      total += part;
      add_to(s.x_bar + j, -part);
    }
    s.x_bar[i] += sum(total);
  }
}

// One direction of one layer in one batch.
struct Arcs {
  const Plan& plan;
  int batch_number, layer_number;
  bool back;  // from j to i

  const Batch& batch() const { return plan.batches[batch_number]; }
  int start() const { return back ? batch().cells : 0; }

  // Where the effects of the row's node, or of the other, start; -1 if there are none.
  int effects(bool of_row) const {
    const LayerPlan& layer = plan.layers[layer_number];
    if (layer.sender < 0) return -1;
    return (layer.sender + (layer.directed && of_row == back)) * plan.stride;
  }

  const float* feature(const State& s, int n) const {
    if (n < plan.node_features()) return s.features + n * plan.most_cells;
    if (const int own = n - plan.shared_features(); own >= 0) {
      n = plan.shared_features() + own * plan.layers.size() + layer_number;
    }
    return plan.pair_covariates[n - plan.node_features()][batch_number] + start();
  }
};

inline void fill_predictor(State& s, const Arcs& arcs) {
  const Batch& batch = arcs.batch();
  const LayerValues& layer = s.layers[arcs.layer_number];
  const int own = arcs.effects(true), other = arcs.effects(false), cells = batch.cells;
  const float *distance = s.distance, *effects = s.effects;
  const float rho = layer.rho;
  float* eta = s.eta + arcs.start();
  const int* column = batch.columns.data();
  int p = 0;
  for (const auto [i, end] : batch.rows) {
    const Wide level = spread(layer.a + (own < 0 ? 0 : effects[own + i]));
    for (; p < end; p += WIDTH) {
      const int j = *column++;
      const Wide base = own < 0 ? level : level + load(effects + other + j);
      store(eta + p, base - rho * load(distance + p));
    }
  }
  for (int n = 0; n < arcs.plan.features(); ++n) {
    const float slope = layer.slopes[n], *feature = arcs.feature(s, n);
    for (p = 0; p < cells; p += WIDTH) {
      add_to(eta + p, slope * load(feature + p));
    }
  }
}

inline void pass_from_predictor(State& s, const Arcs& arcs) {
  const Batch& batch = arcs.batch();
  const LayerValues& layer = s.layers[arcs.layer_number];
  LayerValues& bar = s.layers_bar[arcs.layer_number];
  const int own = arcs.effects(true), other = arcs.effects(false), cells = batch.cells;
  const float *distance = s.distance, *eta_bar = s.eta_bar + arcs.start();
  const float rho = layer.rho;
  float *distance_bar = s.distance_bar, *effects_bar = s.effects_bar;
  Wide a_bar = {}, rho_bar = {};
  const int* column = batch.columns.data();
  int p = 0;
  for (const auto [i, end] : batch.rows) {
    Wide total = {};
    for (; p < end; p += WIDTH) {
      const int j = *column++;
      const Wide slope = load(eta_bar + p);
      total += slope;
      rho_bar -= slope * load(distance + p);
      add_to(distance_bar + p, -rho * slope);
      if (own >= 0) add_to(effects_bar + other + j, slope);
    }
    a_bar += total;
    if (own >= 0) effects_bar[own + i] += sum(total);
  }
  bar.a += sum(a_bar);
  bar.rho += sum(rho_bar);
  for (int n = 0; n < arcs.plan.features(); ++n) {
    const float* feature = arcs.feature(s, n);
    Wide total = {};
    for (p = 0; p < cells; p += WIDTH) total += load(eta_bar + p) * load(feature + p);
    bar.slopes[n] += sum(total);
  }
  if (arcs.plan.has_x) {
    const float b = layer.slopes[0];
    for (p = 0; p < cells; p += WIDTH) add_to(s.gap_bar + p, b * load(eta_bar + p));
  }
}

inline double layer_in_batch(State& s, const Plan& plan, int batch_number, int l) {
  const Batch& batch = plan.batches[batch_number];
  const LayerValues& layer = s.layers[l];
  const int directions = 1 + plan.layers[l].directed;
  for (int d = 0; d < directions; ++d) fill_predictor(s, {plan, batch_number, l, d == 1});
  fill_signs(s, batch.layers[l], directions * batch.cells);
  double total = plan.layers[l].reciprocal
                     ? reciprocal_outcomes(s, batch.cells, layer.reciprocity,
                                           s.layers_bar[l].reciprocity)
                     : independent_outcomes(s, directions * batch.cells);
  if (!batch.sampled.empty()) {
    const auto of_layer = directions == 2 ? tiles_not_taken<2> : tiles_not_taken<1>;
    double unused = 0;
    total += plan.layers[l].reciprocal
                 ? of_layer(s, batch, layer.reciprocity, s.layers_bar[l].reciprocity)
                 : of_layer(s, batch, 0, unused);
  }
  if (!layer.cuts.empty()) total += weight_levels(s, batch.layers[l], layer, s.layers_bar[l]);
  for (int d = 0; d < directions; ++d) pass_from_predictor(s, {plan, batch_number, l, d == 1});
  return total;
}

template <int DIMS = 1>
void add_batches(State& s, const Plan& plan, int first, int end) {
  if constexpr (DIMS < MOST_DIMS) {
    if (s.dims > DIMS) return add_batches<DIMS + 1>(s, plan, first, end);
  }
  const int layers = plan.layers.size();
  s.clear_results();
  for (int number = first; number < end; ++number) {
    const Batch& batch = plan.batches[number];
    if (plan.has_x) {
      measure_feature(batch, s.x, false, 0, s.features);
      std::fill_n(s.gap_bar.data(), batch.cells, 0.0f);
    }
    if (plan.versions == 1) measure_covariates(s, plan, batch, 0);
    for (int map = 0; map < plan.maps; ++map) {
      if (batch.layer >= 0 && plan.layers[batch.layer].map != map) continue;
      measure_distances<DIMS>(s, batch, plan.stride, map);
      for (int l = 0; l < layers; ++l) {
        if (plan.layers[l].map != map || !batch.serves(l)) continue;
        if (plan.versions > 1) measure_covariates(s, plan, batch, l);
        s.total += layer_in_batch(s, plan, number, l);
      }
      pass_to_positions<DIMS>(s, batch, plan.stride, map);
    }
    if (plan.has_x) pass_to_attribute(s, batch);
  }
}
