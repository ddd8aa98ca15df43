// The mixture tier. Returns the log density, and fills u_bar and the mixture's derivatives.
// `scratch` has room for (groups + 1) x stride values, and for groups x (dims + 2) more.
//
// The square ||u - m||^2 is multiplied out, so that each step is a product of small matrices.
inline double mixture(Workspace& w, const Mixture& mix, double* scratch) {
  const int groups = mix.groups, dims = w.dims, nodes = w.nodes, stride = w.stride;
  const double* u = w.u;
  double *shares = scratch, *norms = shares + groups * stride, *levels = norms + stride;
  double *precisions = levels + groups, *pulls = precisions + groups;
  for (int h = 0; h < groups; ++h) {
    precisions[h] = 1 / mix.k[h];
    levels[h] = std::log(mix.omega[h]) - 0.5 * dims * (LOG_TWO_PI + std::log(mix.k[h]));
    for (int k = 0; k < dims; ++k) {
      pulls[h * dims + k] = mix.m[k * groups + h] * precisions[h];
      levels[h] -= 0.5 * mix.m[k * groups + h] * pulls[h * dims + k];
    }
  }

  double density = 0, product = 1;
  for (int i = 0; i < nodes; i += LANES) {
    Pack norm = {}, peak = splat(-std::numeric_limits<double>::infinity()), total = {};
    for (int k = 0; k < dims; ++k) norm += load(u + k * stride + i) * load(u + k * stride + i);
    store(norms + i, norm);
    for (int h = 0; h < groups; ++h) {
      Pack joint = levels[h] - 0.5 * precisions[h] * norm;
      for (int k = 0; k < dims; ++k) joint += pulls[h * dims + k] * load(u + k * stride + i);
      store(shares + h * stride + i, joint);
      peak = larger(joint, peak);
    }
    for (int h = 0; h < groups; ++h) {
      const Pack share = exp_negative(load(shares + h * stride + i) - peak);
      store(shares + h * stride + i, share);
      total += share;
    }
    const Bits real_nodes = first(nodes - i);
    density += sum(keep(real_nodes, peak));
    for (int lane = 0; lane < std::min(LANES, nodes - i); ++lane) product *= total[lane];
    if (product > 1e200) density += std::log(product), product = 1;

    const Pack scale = keep(real_nodes, 1.0 / total);
    Pack precision = {};
    for (int h = 0; h < groups; ++h) {
      const Pack share = scale * load(shares + h * stride + i);
      store(shares + h * stride + i, share);
      precision += precisions[h] * share;
    }
    for (int k = 0; k < dims; ++k) {
      Pack force = -precision * load(u + k * stride + i);
      for (int h = 0; h < groups; ++h) force += pulls[h * dims + k] * load(shares + h * stride + i);
      store(w.u_bar + k * stride + i, force);
    }
  }

  for (int h = 0; h < groups; ++h) {
    const double* share = shares + h * stride;
    Pack counts = {}, squares = {};
    for (int i = 0; i < nodes; i += LANES) {
      counts += load(share + i);
      squares += load(share + i) * load(norms + i);
    }
    const double members = sum(counts);
    double scatter = sum(squares);
    for (int k = 0; k < dims; ++k) {
      Pack moments = {};
      for (int i = 0; i < nodes; i += LANES) moments += load(share + i) * load(u + k * stride + i);
      const double m = mix.m[k * groups + h], moment = sum(moments);
      mix.m_bar[k * groups + h] = precisions[h] * (moment - members * m);
      scatter += m * (members * m - 2 * moment);
    }
    mix.omega_bar[h] = members / mix.omega[h];
    mix.k_bar[h] = 0.5 * precisions[h] * (precisions[h] * scatter - dims * members);
  }
  return density + std::log(product);
}
