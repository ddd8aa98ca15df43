// The mixture tier. Returns the log density, and fills u_bar and the mixture's derivatives.
// `scratch` has room for (groups + 2) x stride values.
inline double mixture(Workspace& w, const Mixture& mix, double* scratch) {
  const int groups = mix.groups, dims = w.dims, nodes = w.nodes, stride = w.stride;
  const double* u = w.u;
  double *u_bar = w.u_bar, *peak = scratch + groups * stride, *scale = peak + stride;
  std::memset(u_bar, 0, sizeof(double) * dims * stride);

  for (int h = 0; h < groups; ++h) {
    const double level = std::log(mix.omega[h]) - 0.5 * dims * (LOG_TWO_PI + std::log(mix.k[h]));
    const double curvature = -0.5 / mix.k[h];
    for (int i = 0; i < nodes; i += LANES) {
      Pack joint = splat(level);
      for (int k = 0; k < dims; ++k) {
        const Pack step = load(u + k * stride + i) - mix.m[k * groups + h];
        joint += curvature * step * step;
      }
      store(scratch + h * stride + i, joint);
      store(peak + i, h == 0 ? joint : larger(joint, load(peak + i)));
    }
  }

  double density = 0;
  for (int i = 0; i < nodes; i += LANES) {
    const Bits real_nodes = first(nodes - i);
    Pack total = {};
    for (int h = 0; h < groups; ++h) {
      const Pack share = exp_negative(load(scratch + h * stride + i) - load(peak + i));
      store(scratch + h * stride + i, share);
      total += share;
    }
    double product = 1;
    for (int lane = 0; lane < std::min(LANES, nodes - i); ++lane) product *= total[lane];
    density += sum(keep(real_nodes, load(peak + i))) + std::log(product);
    store(scale + i, keep(real_nodes, 1.0 / total));
  }

  for (int h = 0; h < groups; ++h) {
    const double precision = 1 / mix.k[h];
    Pack members = {}, squares = {};
    for (int k = 0; k < dims; ++k) {
      Pack pull = {};
      for (int i = 0; i < nodes; i += LANES) {
        const Pack membership = load(scratch + h * stride + i) * load(scale + i);
        const Pack step = load(u + k * stride + i) - mix.m[k * groups + h];
        const Pack force = membership * step * precision;
        if (k == 0) members += membership;
        pull += force;
        squares += force * step;
        store(u_bar + k * stride + i, load(u_bar + k * stride + i) - force);
      }
      mix.m_bar[k * groups + h] = sum(pull);
    }
    mix.omega_bar[h] = sum(members) / mix.omega[h];
    mix.k_bar[h] = 0.5 * precision * (sum(squares) - dims * sum(members));
  }
  return density;
}
