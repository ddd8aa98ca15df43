// The social network spatial model of Ciminelli, Love and Wu, with a probit link:
//
//   y[l, i, j] ~ Bernoulli(Phi(a[l] + b[l] |x[i] - x[j]| - ||z[i] - z[j]||))
//   x          ~ Normal(beta, sigma2 exp(-phi ||z[i] - z[j]||) + tau2 I)
//   z[i]       ~ Normal(0, z_variance I)
//
// It is sampled in the frame of functions/frame.stan, and reported on the paper's scale.
functions {
  #include functions/ties.stan
  #include functions/attribute.stan
  #include functions/frame.stan
  #include functions/tempering.stan
  #include functions/bridge.stan
  #include functions/flip.stan
  #include functions/kernel.stan
  #include functions/paths.stan
}
data {
  #include data/network.stan
  #include data/attribute.stan
  #include data/frame.stan
  #include data/tempering.stan
  #include data/bridge.stan
  #include data/flip.stan
  vector[N] x; // the attribute
  real<lower=0> z_variance;
}
transformed data {
  #include data/counts.stan
}
parameters {
  matrix[N, K] u; // c (z - origin)
  real log_c;
  vector[L] a_free;
  vector[L] b_free;
  real beta;
  real<lower=0> sigma2;
  real<lower=0> tau2;
  real<lower=phi_lower, upper=phi_upper> phi;
  vector[N_missing] x_missing;
}
transformed parameters {
  real c = exp(log_c);
  vector[L] rho = rep_vector(1 / c, L);
  vector[L] b = b_free + b_on_rho .* rho;
  vector[L] a = a_free + a_on_rho .* rho + a_on_b .* b;
  real restraint = 0;
  if (N_blends) {
    real place = (phi - phi_lower) / (phi_upper - phi_lower);
    vector[N_held] held = append_row(held_ties(u, log_c, a_free, b_free),
                                     held_attribute(beta, sigma2, tau2, place, x_missing));
    restraint = restraint_log_density(held, held_centre, held_spread);
  }
}
model {
  #include statements/ties_and_attribute.stan

  a ~ normal(a_mean, sqrt(a_variance));
  b ~ normal(b_mean, sqrt(b_variance));
  beta ~ normal(beta_mean, sqrt(beta_variance));
  sigma2 ~ inv_gamma(sigma2_shape, sigma2_scale);
  tau2 ~ inv_gamma(tau2_shape, tau2_scale);
  target += spread_log_density(u, c, z_variance);

  target += frame_log_density(use_kernel ? moments_kernel(u, weight, axes)
                                         : frame_moments(u, weight, axes), weight, radius);

  if (N_blends) {
    target += (1 - current_power(blends)) * (restraint - target());
  }
}
generated quantities {
  row_vector[K] origin = origin_rng(u, c, zeros_row_vector(K), z_variance);
  matrix[N, K] z = rep_matrix(origin, N) + u / c;
  vector[L] theta = ones_vector(L);
  real log_likelihood = ties_by_path(u, complete(x, missing, x_missing), a, b, rho, use_kernel,
                                     tie_counts, non_tie_counts, layers, ties, unobserved, threads);
  #include statements/flip_gain.stan
  int iteration = count_iteration();
}
