// LPJMM with the terms that real networks need; docs/model.md explains them.
//
//   eta[l, i, j] = a[l] + b[l] |x[i] - x[j]| + sum over n of g[l, n] w[n, i, j]
//                  + sender[l, i] + receiver[l, j] - theta[l] ||z[i] - z[j]||
//   y[l, i, j]   ~ Bernoulli(Phi(eta)), with a mutual pair exp(reciprocity[l]) times as likely
//   level of a tie's weight ~ OrderedLogistic(weight_slope[l] eta, cuts[l])
//   x            ~ Normal(beta, sigma2 exp(-phi ||z[i] - z[j]||) + tau2 I)
//   z[i]         ~ sum over h of omega[h] Normal(mu[h], within_sd^2 I)
//   mu[h]        ~ Normal(0, between_sd^2 I)
//
// The thetas multiply to one, so z is in units of the predictor. w = c (z - origin) is sampled.
functions {
  #include functions/ties.stan
  #include functions/dyads.stan
  #include functions/covariates.stan
  #include functions/node_effects.stan
  #include functions/weights.stan
  #include functions/network.stan
  #include functions/attribute.stan
  #include functions/mixture.stan
  #include functions/frame.stan
  #include functions/clusters.stan
  #include functions/tempering.stan
  #include functions/kernel.stan
}
data {
  #include data/network.stan
  #include data/covariates.stan
  #include data/attribute.stan
  #include data/tempering.stan
  int<lower=0, upper=1> has_x;
  vector[has_x * N] x; // the attribute
  int<lower=1> H; // mixture components
  int<lower=0, upper=has_x> has_process;
  int<lower=0, upper=1> learns_scales; // 0: within_sd / between_sd is fixed

  real<lower=0> log_theta_sd;
  real<lower=0> reciprocity_sd;
  real<lower=0> weight_slope_sd;
  real<lower=0> cuts_sd;
  real<lower=0> effect_sd_shape;
  real<lower=0> effect_sd_rate;
  real<lower=0> correlation_shape;
  real<lower=0> concentration;
  real<lower=0> within_floor;
  real<lower=0> within_shape;
  real<lower=0> within_rate;
  real<lower=0> between_shape;
  real<lower=0> between_scale;
  real<lower=0> fixed_scale_ratio;

  // Tuning. Any values give the same posterior; good ones make it easy to sample.
  vector<lower=0>[N] weight;
  real<lower=0> radius;
  vector[L] a_on_rho;
  int<lower=0> E; // effects of one node
  vector<lower=0>[E] effect_information;
  int<lower=1> G; // parameters that belong to no node or component
  vector[G] centre;
  matrix[G, G] mixing;
  int<lower=0> C; // clusters
  array[(C > 0) * N] int<lower=1, upper=C> cluster;
  vector<lower=0>[C] cluster_gain;
}
transformed data {
  array[N_pair_covariates] matrix[N, N] pair_covariates = read_matrices(pair_covariates_file,
                                                                        N_pair_covariates, N);
  int F = has_x + N_node_covariates + N_pair_covariates;
  int most_cuts = max(max(layers[ : , 3]) - 1, 0);
  matrix[L, L - 1] contrasts = zero_sum_basis(L);
  matrix[C, N] pooling = cluster_pooling(N, cluster, cluster_gain);
  matrix[0, N] no_axes; // among many dimensions, the few of rotation cost NUTS little
}
parameters {
  matrix[N, K] u; // before the clusters' shifts
  matrix[N, E] effects_free;
  vector[N_missing] x_missing;
  matrix[H, K] m; // c (mu - origin)
  vector<lower=0>[H] mass; // omega before it is normalised
  vector[G] free; // everything else, uncorrelated
}
transformed parameters {
  matrix[C, K] shifts = pooling * u;
  real c;
  vector[L] theta;
  vector[L] a;
  matrix[L, F] slopes;
  vector[L] reciprocity = zeros_vector(L);
  vector[L] weight_slope = zeros_vector(L);
  matrix[L, most_cuts] cuts = rep_matrix(0, L, most_cuts);
  vector[E] effect_sd;
  real effect_correlation = 0;
  real effect_layer_share = 0;
  matrix[N, E] effects;
  real between_sd;
  real within_sd;
  real beta = 0;
  real sigma2 = 1;
  real tau2 = 1;
  real phi = 0;
  vector[H] omega = mass / sum(mass);
  real log_prior = 0; // of the above, on the scale that is sampled
  {
    // lpjmm/_sampler/coordinates.py lists the entries of v in this order.
    vector[G] v = centre + mixing * free;
    int n = 1 + (L - 1) + L + L * F; // entries used so far
    c = exp(v[1]);
    theta = L > 1 ? exp(contrasts * segment(v, 2, L - 1)) : ones_vector(1);
    a = segment(v, L + 1, L) + a_on_rho .* theta / c;
    slopes = to_matrix(v[(2 * L + 1) : n], L, F);

    for (l in 1 : L) {
      if (layers[l, 4]) {
        n += 1;
        reciprocity[l] = v[n];
        log_prior += normal_lpdf(reciprocity[l] | 0, reciprocity_sd);
      }
    }

    for (l in 1 : L) {
      if (layers[l, 3]) {
        int count = layers[l, 3] - 1;
        vector[count - 1] log_steps = v[(n + 3) : (n + count + 1)];
        weight_slope[l] = v[n + 1];
        cuts[l, 1 : count] = cumulative_sum(append_row(v[n + 2], exp(log_steps)))';
        n += count + 1;
        log_prior += normal_lpdf(weight_slope[l] | 0, weight_slope_sd)
                     + normal_lpdf(cuts[l, 1 : count] | 0, cuts_sd) + sum(log_steps);
      }
    }

    if (E > 0) {
      effect_sd = exp(segment(v, n + 1, E));
      log_prior += gamma_lpdf(effect_sd | effect_sd_shape, effect_sd_rate) + sum(log(effect_sd));
      n += E;
      if (E > 1) {
        n += 1;
        effect_correlation = inv_logit(v[n]);
        log_prior += correlation_shape * (log_inv_logit(v[n]) + log1m_inv_logit(v[n]));
      }
      if (L > 1 && E > L) {
        n += 1;
        effect_layer_share = inv_logit(v[n]);
        log_prior += correlation_shape * (log_inv_logit(v[n]) + log1m_inv_logit(v[n]));
      }
      // Dividing out the effects' rough posterior spread avoids a funnel, whether the data or
      // the prior holds them.
      matrix[E, E] precision = inverse_spd(effect_covariance(effect_sd, effect_correlation,
                                                             effect_layer_share, layers));
      matrix[E, E] root = cholesky_decompose(add_diag(precision, effect_information));
      effects = effects_free * mdivide_left_tri_low(root, identity_matrix(E));
      log_prior += node_effects_log_density(effects, precision) - N * sum(log(diagonal(root)));
      row_vector[E] means = rep_row_vector(1.0 / N, N) * effects;
      for (l in 1 : L) {
        a[l] -= means[layers[l, 2]] + means[layers[l, 2] + layers[l, 1]];
      }
    }

    n += 1;
    between_sd = exp(v[n]);
    log_prior += inv_gamma_lpdf(square(between_sd) | between_shape, between_scale) + 2 * v[n];
    within_sd = fixed_scale_ratio * between_sd;
    if (learns_scales) {
      n += 1;
      within_sd = within_floor + exp(v[n]);
      log_prior += gamma_lpdf(exp(v[n]) | within_shape, within_rate) + v[n];
    }

    if (has_process) {
      beta = v[n + 1];
      sigma2 = exp(v[n + 2]);
      tau2 = exp(v[n + 3]);
      phi = phi_lower + (phi_upper - phi_lower) * inv_logit(v[n + 4]);
      log_prior += normal_lpdf(beta | beta_mean, sqrt(beta_variance))
                   + inv_gamma_lpdf(sigma2 | sigma2_shape, sigma2_scale) + v[n + 2]
                   + inv_gamma_lpdf(tau2 | tau2_shape, tau2_scale) + v[n + 3]
                   + log_inv_logit(v[n + 4]) + log1m_inv_logit(v[n + 4]);
    }
  }

  real log_likelihood;
  {
    vector[has_x * N] x_all = complete(x, missing, x_missing);
    matrix[N, K] w = shifted(u, shifts, cluster);
    log_likelihood = use_kernel
                     ? network_kernel(w, x_all, effects, a, slopes, theta / c, reciprocity,
                                      weight_slope, cuts, layers, ties, unobserved,
                                      node_covariates, is_category, typical, pair_covariates,
                                      threads)
                     : network_log_density(w, x_all, effects, a, slopes, theta / c, reciprocity,
                                           weight_slope, cuts, layers, ties, unobserved,
                                           node_covariates, is_category, typical, pair_covariates);
  }
}
model {
  matrix[N, K] w = shifted(u, shifts, cluster);
  target += current_power(powers) * log_likelihood + log_prior;

  if (has_process) {
    vector[N] x_all = complete(x, missing, x_missing);
    target += use_kernel
              ? blocks_kernel(w, x_all, beta, sigma2, tau2, phi / c, sets, members, threads)
              : blocks_log_density(w, x_all, beta, sigma2, tau2, phi / c, sets, members);
  } else {
    x_missing ~ std_normal();
  }

  vector[H] k = rep_vector(square(c * within_sd), H);
  target += use_kernel ? mixture_kernel(w, omega, m, k) : mixture_log_density(w, omega, m, k);
  target += spread_log_density(m, c * between_sd, 1);
  mass ~ gamma(concentration, 1); // so omega is Dirichlet(concentration)

  a ~ normal(a_mean, sqrt(a_variance));
  to_vector(slopes) ~ normal(b_mean, sqrt(b_variance));
  target += normal_lupdf(log(theta) | 0, log_theta_sd);

  target += centre_and_size_log_density(use_kernel ? moments_kernel(w, weight, no_axes)
                                                   : frame_moments(w, weight, no_axes),
                                        weight, radius);
}
generated quantities {
  // z = origin + w / c and mu = origin + m / c are left to the reader, which halves the output.
  row_vector[K] origin = origin_rng(m, c, zeros_row_vector(K), square(between_sd));
  array[N] int group = groups_rng(shifted(u, shifts, cluster), omega, m,
                                  rep_vector(square(c * within_sd), H));
  int iteration = count_iteration();
}
