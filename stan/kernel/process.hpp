// The attribute tier. With covariance S and alpha = S^-1 (x - beta), the derivative of the log
// density with respect to S is (alpha alpha' - S^-1) / 2.

inline void fill_covariance(Workspace& w, Process process) {
  const Real* distance = w.distance;
  Real* correlation = w.correlation;
  const Real decay = process.decay, sigma2 = process.sigma2;
  for (int p = 0, pairs = w.pairs; p < pairs; p += LANES) {
    store(correlation + p, exp_negative(-decay * load(distance + p)));
  }
  for (int i = 0; i < w.padded; correlation += i, ++i) {
    Real* row = w.matrix + i * w.stride;
    if (i < w.nodes) {
      for (int j = 0; j < i; j += LANES) store(row + j, sigma2 * load(correlation + j));
      row[i] = process.sigma2 + process.tau2;
    } else {  // padding with the identity changes neither inverse nor determinant
      std::memset(row, 0, sizeof(Real) * w.padded);
      row[i] = 1;
    }
  }
}

// alpha = S^-1 residual, from the swept matrix.
inline void solve_for_alpha(Workspace& w) {
  const Real* residual = w.residual;
  Real* alpha = w.alpha;
  std::memset(alpha, 0, sizeof(Real) * w.stride);
  for (int i = 0; i < w.nodes; ++i) {
    const Real* row = w.matrix + i * w.stride;
    const Pack own = splat(residual[i]);
    Pack total = {};
    for (int j = 0; j < i; j += LANES) {
      Pack entries = load(row + j);
      if (j + LANES > i) entries = keep(first(i - j), entries);
      total += entries * load(residual + j);
      store(alpha + j, load(alpha + j) - entries * own);
    }
    alpha[i] = -sum(total) - row[i] * residual[i];
  }
}

// Returns the log density of x, and adds its derivatives to distance_bar and x_bar.
inline double add_process(Workspace& w, Process process, Process& process_bar) {
  fill_covariance(w, process);
  const double log_determinant = sweep(w);
  process_bar = {};
  if (!std::isfinite(log_determinant)) return -std::numeric_limits<double>::infinity();
  for (int i = 0; i < w.nodes; ++i) w.residual[i] = w.x[i] - process.beta;
  solve_for_alpha(w);

  const Real *alpha = w.alpha, *distance = w.distance, *correlation = w.correlation;
  Real* distance_bar = w.distance_bar;
  double quadratic = 0, diagonal_bar = 0;
  const Real slope = -process.sigma2 * process.decay;
  Pack sigma2_bar = {}, decay_bar = {};
  for (int i = 0, start = 0; i < w.nodes; start += i, ++i) {
    const Real* row = w.matrix + i * w.stride;
    const Pack own = splat(alpha[i]);
    for (int j = 0, p = start; j < i; j += LANES, p += LANES) {
      Pack part = (own * load(alpha + j) + load(row + j)) * load(correlation + p);
      if (j + LANES > i) part = keep(first(i - j), part);
      sigma2_bar += part;
      decay_bar -= part * load(distance + p);
      store(distance_bar + p, load(distance_bar + p) + slope * part);
    }
    quadratic += alpha[i] * w.residual[i];
    diagonal_bar += 0.5 * (alpha[i] * alpha[i] + row[i]);
    process_bar.beta += alpha[i];
    w.x_bar[i] -= alpha[i];
  }
  process_bar.sigma2 = sum(sigma2_bar) + diagonal_bar;
  process_bar.tau2 = diagonal_bar;
  process_bar.decay = process.sigma2 * sum(decay_bar);
  return -0.5 * (w.nodes * LOG_TWO_PI + log_determinant + quadratic);
}
