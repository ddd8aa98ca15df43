// LPJMM with the terms that real networks need; docs/model.md explains them.
//
//   eta[l, i, j] = a[l] + b[l] |x[i] - x[j]| + sum over n of g[l, n] w[n, i, j]
//                  + sender[l, i] + receiver[l, j] - theta[l] ||z[l, i] - z[l, j]||
//                  + persistence[l] y[l - 1, i, j], if the layers are waves
//   z[l, i]      = z[i], plus the layer's departure if layers or waves have maps of their own
//   sender[l, i] = the sum over n of mains[n, l] node_features[i, n], plus its own effect;
//                  and likewise receiver
//   y[l, i, j]   ~ Bernoulli(Phi(eta)), with a mutual pair exp(reciprocity[l]) times as likely
//   level of a tie's weight ~ OrderedLogistic(weight_slope[l] eta, cuts[l])
//   x            ~ Normal(beta, sigma2 exp(-phi ||z[i] - z[j]||) + tau2 I)
//   z[i]         ~ sum over h of omega[h] Normal(mu[h], within_sd^2 I)
//   mu[h]        ~ Normal(0, between_sd^2 I)
//
// The thetas multiply to one, so z is in units of the predictor. Those of negative layers are
// left out of that, and may have either sign. w = c (z - origin) is sampled.
functions {
  #include functions/ties.stan
  #include functions/dyads.stan
  #include functions/covariates.stan
  #include functions/node_effects.stan
  #include functions/main_effects.stan
  #include functions/departures.stan
  #include functions/weights.stan
  #include functions/network.stan
  #include functions/attribute.stan
  #include functions/mixture.stan
  #include functions/frame.stan
  #include functions/clusters.stan
  #include functions/tempering.stan
  #include functions/kernel.stan
  #include functions/terms.stan
  #include functions/extended_terms.stan
  #include functions/packed.stan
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
  int<lower=0> R; // roles: one for an undirected layer and two for a directed one, or none at all
  int<lower=0> M;
  matrix[N, M] node_features; // centred; the attribute comes first
  int<lower=0, upper=1> learns_scales; // 0: within_sd / between_sd is fixed
  int<lower=0, upper=L - 1> N_negative;
  array[N_negative] int<lower=1, upper=L> negative; // layers of dislike
  array[L - N_negative] int<lower=1, upper=L> positive;
  int<lower=0, upper=N - 1> first_side; // its nodes, which come first; 0 if there is one mode
  int<lower=0, upper=1> has_waves; // then the last L pair covariates are each wave's earlier ties
  // See functions/departures.stan. All are 0 if the layers share one map.
  int<lower=0, upper=L - 1> D;
  int<lower=0> N_steps;
  int<lower=0> N_spreads;
  matrix[L * (D > 0), N_steps] steps;
  array[N_steps] int<lower=1, upper=N_spreads> spread_of;

  real<lower=0> log_theta_sd;
  real<lower=0> negative_theta_sd;
  real<lower=0> departure_shape;
  real<lower=0> departure_rate;
  real<lower=0> main_effect_sd;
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
  int<lower=0, upper=R> E; // a node's own effects: one for each role, or none
  vector<lower=0>[E] effect_information;
  matrix[M, N] regression; // takes a value for each node to its slopes on the features
  int<lower=0> N_unseen;
  matrix[N, N_unseen] unseen; // see scaled_effects_jacobian
  real<lower=0> departure_information;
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
  int F = has_x + N_node_covariates + N_pair_covariates - has_waves * L;
  int most_cuts = max(max(layers[ : , 3]) - 1, 0);
  int P = L - N_negative;
  matrix[P, P - 1] contrasts = zero_sum_basis(P);
  matrix[L, L - 1] layer_contrasts = zero_sum_basis(L);
  int two_modes = first_side > 0;
  array[3] int form = {D + 1, has_waves, first_side};
  matrix[C, N] pooling = cluster_pooling(N, cluster, cluster_gain);
  array[count_layers(layers, 4)] int reciprocal = layers_with(layers, 4);
  array[count_layers(layers, 3)] int weighted = layers_with(layers, 3);
  int has_correlation = E > 1;
  int has_layer_share = L > 1 && E > L;

  tuple(array[L, 4] int, array[N_ties, 4] int, array[N_unobserved, 4] int) y
    = (layers, ties, unobserved);
  tuple(array[N_node_covariates] vector[N], array[N_node_covariates] int,
        vector[N_node_covariates]) columns = (node_covariates, is_category, typical);
  tuple(array[N_sets, 3] int, array[N_members] int) blocks = (sets, members);
  array[2] int engine = {use_kernel, threads};

  // The parts of the packed vector v, in order. lpjmm/_sampler/start/packed.py has the same list.
  array[2] int at_c = {1, 1};
  array[2] int at_theta = after(at_c, P - 1);
  array[2] int at_negative = after(at_theta, N_negative);
  array[2] int at_a = after(at_negative, L);
  array[2] int at_slopes = after(at_a, L * F);
  array[2] int at_main = after(at_slopes, M * R);
  array[2] int at_reciprocity = after(at_main, size(reciprocal));
  array[2] int at_weights = after(at_reciprocity, sum(layers[ : , 3]));
  array[2] int at_effect_sd = after(at_weights, E);
  array[2] int at_correlation = after(at_effect_sd, has_correlation);
  array[2] int at_layer_share = after(at_correlation, has_layer_share);
  array[2] int at_between_sd = after(at_layer_share, 1);
  array[2] int at_within_sd = after(at_between_sd, learns_scales);
  array[2] int at_persistence = after(at_within_sd, has_waves * (L - 1));
  array[2] int at_departure_sd = after(at_persistence, N_spreads);
  array[2] int at_second_sd = after(at_departure_sd, two_modes * E);
  array[2] int at_process = after(at_second_sd, 4 * has_process);
  if (at_process[2] != G) {
    fatal_error("The packed vector needs ", at_process[2], " entries, and G is ", G, ".");
  }
}
parameters {
  matrix[N, K] u; // before the clusters' shifts
  matrix[N, E] effects_free;
  matrix[N * K, D] departures_free;
  vector[N_missing] x_missing;
  matrix[H, K] m; // c (mu - origin)
  vector<lower=0>[H] mass; // omega before it is normalised
  vector[G] free; // everything else, uncorrelated
}
transformed parameters {
  vector[G] v = centre + mixing * free;
  real c = exp(v[at_c[1]]);
  vector[L] theta;
  theta[positive] = product_of_one(part(v, at_theta), contrasts);
  theta[negative] = part(v, at_negative);
  matrix[L, F] slopes = to_matrix(part(v, at_slopes), L, F);
  vector[has_waves * (L - 1)] persistence = part(v, at_persistence);
  vector[N_spreads] departure_sd = positives_jacobian(part(v, at_departure_sd));
  vector[L] reciprocity = in_layers(part(v, at_reciprocity), reciprocal, L);
  vector[L] weight_slope = weight_slopes(part(v, at_weights), layers);
  matrix[L, most_cuts] cuts = ordered_cuts_jacobian(part(v, at_weights), layers, most_cuts);

  vector[E] effect_sd = positives_jacobian(part(v, at_effect_sd));
  real effect_correlation = has_correlation ? share_jacobian(v[at_correlation[1]]) : 0;
  real effect_layer_share = has_layer_share ? share_jacobian(v[at_layer_share[1]]) : 0;
  matrix[E, E] effect_precision = inverse_spd(effect_covariance(effect_sd, effect_correlation,
                                                                effect_layer_share, layers));
  vector[two_modes * E] second_effect_sd = positives_jacobian(part(v, at_second_sd));
  matrix[two_modes * E, two_modes * E] second_precision
    = inverse_spd(effect_covariance(second_effect_sd, effect_correlation, effect_layer_share,
                                    layers));
  matrix[N, E] effects = two_modes && E
                         ? sides_effects_jacobian(effects_free, effect_precision, second_precision,
                                                  effect_information, first_side)
                         : scaled_effects_jacobian(effects_free, effect_precision,
                                                   effect_information, unseen);
  vector[L] a = part(v, at_a) + a_on_rho .* theta / c - mean_effects(effects, layers, first_side);
  matrix[D, D] departure_precision = departures_precision(c * departure_sd[spread_of], steps,
                                                          layer_contrasts);
  matrix[N * K, D] departures = scaled_effects_jacobian(departures_free, departure_precision,
                                                        rep_vector(departure_information, D),
                                                        rep_matrix(0, N * K, 0));
  matrix[M, R] mains = main_effects(to_matrix(part(v, at_main), M, R), effects, regression);

  real between_sd = root_jacobian(v[at_between_sd[1]]);
  real within_sd = learns_scales ? within_floor + positive_jacobian(v[at_within_sd[1]])
                                 : fixed_scale_ratio * between_sd;
  vector[H] omega = mass / sum(mass);

  real beta = has_process ? v[at_process[1]] : 0;
  real sigma2 = has_process ? positive_jacobian(v[at_process[1] + 1]) : 1;
  real tau2 = has_process ? positive_jacobian(v[at_process[1] + 2]) : 1;
  real phi = has_process
             ? phi_lower + (phi_upper - phi_lower) * share_jacobian(v[at_process[1] + 3]) : 0;
}
model {
  matrix[N, K] w = shifted(u, pooling, cluster);
  vector[has_x * N] x_all = complete(x, missing, x_missing);
  matrix[N, R] roles = role_effects(effects, mains, node_features, x, missing, x_missing);

  // The ties y and their weights
  target += tempered(network_term(y, layer_maps(w, departures, layer_contrasts), x_all, roles, a,
                                  with_persistence(slopes, persistence), theta / c, reciprocity,
                                  weight_slope, cuts, columns, pair_covariates, form, engine),
                     powers);
  // The nodes' effects, and their positions z
  if (two_modes && E) {
    effects[1 : first_side] ~ node_effects(effect_precision);
    effects[(first_side + 1) : N] ~ node_effects(second_precision);
  } else {
    effects ~ node_effects(effect_precision);
  }
  departures ~ node_effects(departure_precision);
  w ~ normal_mixture(omega, m, rep_vector(square(c * within_sd), H), engine);

  a ~ normal(a_mean, sqrt(a_variance));
  to_vector(slopes) ~ normal(b_mean, sqrt(b_variance)); // b and g
  to_vector(mains) ~ normal(0, main_effect_sd);
  target += normal_lupdf(log(theta[positive]) | 0, log_theta_sd);
  target += normal_lpdf(theta[negative] | 0, negative_theta_sd);
  target += normal_lpdf(persistence | b_mean, sqrt(b_variance));
  target += gamma_lpdf(departure_sd | departure_shape, departure_rate);
  target += normal_lpdf(reciprocity[reciprocal] | 0, reciprocity_sd);
  target += normal_lpdf(weight_slope[weighted] | 0, weight_slope_sd);
  cuts ~ normal_cuts(cuts_sd, layers);
  target += gamma_lpdf(effect_sd | effect_sd_shape, effect_sd_rate);
  target += gamma_lpdf(second_effect_sd | effect_sd_shape, effect_sd_rate);
  mass ~ gamma(concentration, 1); // so omega is Dirichlet(concentration)
  m ~ shifted_normal(c * between_sd, 1); // mu
  target += inv_gamma_lpdf(square(between_sd) | between_shape, between_scale);

  if (has_correlation) {
    effect_correlation ~ beta(correlation_shape, correlation_shape);
  }
  if (has_layer_share) {
    effect_layer_share ~ beta(correlation_shape, correlation_shape);
  }
  if (learns_scales) {
    target += gamma_lpdf(within_sd - within_floor | within_shape, within_rate);
  }
  if (has_process) { // the attribute x given z; phi is uniform
    x_all ~ gaussian_process(w, beta, sigma2, tau2, phi / c, blocks, engine);
    target += normal_lpdf(beta | beta_mean, sqrt(beta_variance));
    target += inv_gamma_lpdf(sigma2 | sigma2_shape, sigma2_scale);
    target += inv_gamma_lpdf(tau2 | tau2_shape, tau2_scale);
  } else {
    x_missing ~ std_normal();
  }

  // An aid to sampling, which leaves the posterior as it is
  target += centre_and_size_term(w, weight, radius, engine);
}
generated quantities {
  // z = origin + w / c and mu = origin + m / c are left to the reader, which halves the output.
  row_vector[K] origin = origin_rng(m, c, zeros_row_vector(K), square(between_sd));
  array[N] int group = groups_rng(shifted(u, pooling, cluster), omega, m,
                                  rep_vector(square(c * within_sd), H));
  real log_likelihood = network_term(y, layer_maps(shifted(u, pooling, cluster), departures,
                                                   layer_contrasts),
                                     complete(x, missing, x_missing),
                                     role_effects(effects, mains, node_features, x, missing,
                                                  x_missing),
                                     a, with_persistence(slopes, persistence), theta / c,
                                     reciprocity, weight_slope, cuts, columns, pair_covariates,
                                     form, engine);
  int iteration = count_iteration();
}
