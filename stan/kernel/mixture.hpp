// The mixture tier. Returns the log density, and fills u_bar and the mixture's derivatives.
// `scratch` has room for (groups + 1) x MIXTURE_RUN values, and for groups x (dims + 2) more.
//
// The square ||u - m||^2 is multiplied out, so that each step is a product of small matrices.
inline double mixture(Workspace& w, const Mixture& mix, double* scratch) {
  const int groups = mix.groups, dims = w.dims, stride = w.stride;
  const int run = std::min(stride, MIXTURE_RUN);
  double *shares = scratch, *norms = shares + groups * run, *levels = norms + run;
  double *precisions = levels + groups, *pulls = precisions + groups;
  // Until the end, the derivatives hold each group's sums over the nodes.
  double *members = mix.omega_bar, *scatters = mix.k_bar, *moments = mix.m_bar;
  for (int h = 0; h < groups; ++h) {
    members[h] = scatters[h] = 0;
    precisions[h] = 1 / mix.k[h];
    levels[h] = std::log(mix.omega[h]) - 0.5 * dims * (LOG_TWO_PI + std::log(mix.k[h]));
    for (int k = 0; k < dims; ++k) {
      moments[k * groups + h] = 0;
      pulls[h * dims + k] = mix.m[k * groups + h] * precisions[h];
      levels[h] -= 0.5 * mix.m[k * groups + h] * pulls[h * dims + k];
    }
  }

  double density = 0, product = 1;
  for (int start = 0; start < w.nodes; start += run) {
    const int nodes = std::min(run, w.nodes - start);
    const double* u = w.u + start;
    for (int i = 0; i < nodes; i += LANES) {
      Pack norm = {}, peak = splat(-std::numeric_limits<double>::infinity()), total = {};
      for (int k = 0; k < dims; ++k) norm += load(u + k * stride + i) * load(u + k * stride + i);
      store(norms + i, norm);
      for (int h = 0; h < groups; ++h) {
        Pack joint = levels[h] - 0.5 * precisions[h] * norm;
        for (int k = 0; k < dims; ++k) joint += pulls[h * dims + k] * load(u + k * stride + i);
        store(shares + h * run + i, joint);
        peak = larger(joint, peak);
      }
      for (int h = 0; h < groups; ++h) {
        const Pack share = exp_negative(load(shares + h * run + i) - peak);
        store(shares + h * run + i, share);
        total += share;
      }
      const Bits real_nodes = first(nodes - i);
      density += sum(keep(real_nodes, peak));
      for (int lane = 0; lane < std::min(LANES, nodes - i); ++lane) product *= total[lane];
      if (product > 1e200) density += std::log(product), product = 1;

      const Pack scale = keep(real_nodes, 1.0 / total);
      Pack precision = {};
      for (int h = 0; h < groups; ++h) {
        const Pack share = scale * load(shares + h * run + i);
        store(shares + h * run + i, share);
        precision += precisions[h] * share;
      }
      for (int k = 0; k < dims; ++k) {
        Pack force = -precision * load(u + k * stride + i);
        for (int h = 0; h < groups; ++h) force += pulls[h * dims + k] * load(shares + h * run + i);
        store(w.u_bar + k * stride + start + i, force);
      }
    }

    for (int h = 0; h < groups; ++h) {
      const double* share = shares + h * run;
      Pack counts = {}, squares = {};
      for (int i = 0; i < nodes; i += LANES) {
        counts += load(share + i);
        squares += load(share + i) * load(norms + i);
      }
      members[h] += sum(counts);
      scatters[h] += sum(squares);
      for (int k = 0; k < dims; ++k) {
        Pack moment = {};
        for (int i = 0; i < nodes; i += LANES) moment += load(share + i) * load(u + k * stride + i);
        moments[k * groups + h] += sum(moment);
      }
    }
  }

  for (int h = 0; h < groups; ++h) {
    const double count = members[h];
    double scatter = scatters[h];
    for (int k = 0; k < dims; ++k) {
      const double m = mix.m[k * groups + h], moment = moments[k * groups + h];
      mix.m_bar[k * groups + h] = precisions[h] * (moment - count * m);
      scatter += m * (count * m - 2 * moment);
    }
    mix.omega_bar[h] = count / mix.omega[h];
    mix.k_bar[h] = 0.5 * precisions[h] * (precisions[h] * scatter - dims * count);
  }
  return density + std::log(product);
}
