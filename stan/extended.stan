// LPJMM with the terms that real networks need; docs/reference/model.md explains them.
//
//   eta[l, i, j] = a[l] + b[l] |x[i] - x[j]| + sum over n of g[l, n] w[n, i, j]
//                  + sender[l, i] + receiver[l, j] - theta[l] ||z[l, i] - z[l, j]||
//                  + persistence[l] y[the wave before l, i, j], if the layers are waves
//   z[l, i]      = z[i], plus the layer's departure if layers or waves have maps of their own
//   sender[l, i] = the sum over n of mains[n, l] node_features[i, n], plus its own effect;
//                  and likewise receiver. Whoever is at a cap on nominations sends less
//   y[l, i, j]   ~ Bernoulli(Phi(eta)), with a mutual pair exp(reciprocity[l]) times as likely
//   level of a tie's weight ~ OrderedLogistic(weight_slope[l] eta, cuts[l])
//   x            ~ Normal(beta, sigma2 exp(-phi ||z[i] - z[j]||) + tau2 I)
//   z[i]         ~ sum over h of omega[h] Normal(mu[h], within_sd^2 I)
//   mu[h]        ~ Normal(0, between_sd^2 I)
//
// The thetas multiply to one, so z is in units of the predictor. Those of negative layers are
// left out of that, and may have either sign. w = c (z - origin) is sampled.
//
// With sites, only pairs inside one count. Each has its own mixture, and its own a, b, g, theta,
// persistence, reciprocity and mains, which are normal around a regression on the sites' columns.
//
// Each file in terms/ has a module of its name in lpjmm/_model/terms/, which gives the term's data.
// Among them are its places in the packed vector v, whose names start with at_.
functions {
  #include functions/ties.stan
  #include functions/dyads.stan
  #include functions/tiles.stan
  #include functions/attribute.stan
  #include functions/mixture.stan
  #include functions/frame.stan
  #include functions/clusters.stan
  #include functions/tempering.stan
  #include functions/kernel.stan
  #include functions/terms.stan
  #include functions/packed.stan
  #include terms/distance.stan
  #include terms/negative.stan
  #include terms/baseline.stan
  #include terms/similarity.stan
  #include terms/main_effects.stan
  #include terms/reciprocity.stan
  #include terms/weights.stan
  #include terms/node_effects.stan
  #include terms/mixture.stan
  #include terms/persistence.stan
  #include terms/layer_maps.stan
  #include terms/two_modes.stan
  #include terms/attribute.stan
  #include terms/nomination_cap.stan
  #include terms/sites.stan
  #include functions/network.stan
}
data {
  #include data/network.stan
  #include data/attribute.stan
  #include data/tempering.stan

  // sites. The nodes come site by site. One network has S = 1, and Q = 0.
  array[2] int at_site_sd, at_site_effects;
  int<lower=1> S;
  array[S + 1] int<lower=1, upper=N + 1> site_starts;
  array[N_missing] int<lower=1, upper=S> missing_site;
  int<lower=0> Q; // coefficients that vary
  array[Q] int<lower=1> varying;
  int<lower=0, upper=Q> N_explained;
  int<lower=0> X;
  matrix[S, 1 + X] site_design; // for these four, see terms/sites.stan
  array[Q] matrix[1 + X, S] site_regressions;
  matrix[S, Q] site_tells;
  vector[Q] site_freedom;
  vector<lower=0>[Q] site_sd_scale;
  real<lower=0> site_effect_sd;

  // The sample of pairs that stands for all in a large network: see functions/tiles.stan.
  real<lower=0> controls; // 0 if all pairs count, as they do with sites
  int sample_seed;

  // distance, negative and baseline
  array[2] int at_log_c, at_log_theta, at_negative_theta, at_a;
  int<lower=0, upper=L - 1> N_negative;
  array[N_negative] int<lower=1, upper=L> negative; // layers of dislike
  array[L - N_negative] int<lower=1, upper=L> positive;
  real<lower=0> log_theta_sd, negative_theta_sd;

  // similarity
  array[2] int at_slopes;
  int<lower=0> N_node_covariates, N_pair_covariates, N_pair_covariates_file;
  int<lower=1, upper=L> W; // 1, or L if some covariate changes by wave
  array[N_node_covariates] matrix[N, W] node_covariates; // NaN where not known
  array[N_node_covariates] int<lower=0, upper=1> is_category;
  int<lower=0> F; // slopes: the attribute's, and then the covariates'
  matrix[S * L, F] typical;
  array[N_pair_covariates_file] int pair_covariates_file; // its path, as bytes of UTF-8

  // main_effects
  array[2] int at_main_sums;
  int<lower=0> R; // roles: one for an undirected layer and two for a directed one, or none at all
  int<lower=0> M;
  array[R] int<lower=1, upper=L> role_layer;
  matrix[N, M * W] node_features; // centred in each site; the attribute comes first
  real<lower=0> main_effect_sd;

  // reciprocity and weights
  array[2] int at_reciprocity, at_weights;
  int<lower=0> N_reciprocal;
  array[N_reciprocal] int<lower=1, upper=L> reciprocal;
  int<lower=0> N_weighted;
  array[N_weighted] int<lower=1, upper=L> weighted;
  array[L] int<lower=0> levels; // of weight
  real<lower=0> reciprocity_sd, weight_slope_sd, cuts_sd;

  // node_effects and two_modes
  array[2] int at_log_effect_sd, at_correlation, at_layer_share, at_log_second_sd;
  int<lower=0, upper=R> E; // a node's own effects: one for each role, or none
  array[L] int<lower=1> sender, receiver; // each layer's roles
  int<lower=0, upper=1> has_correlation, has_layer_share;
  int<lower=0, upper=N - 1> first_side; // its nodes, which come first; 0 if there is one mode
  real<lower=0> effect_sd_shape, effect_sd_rate, correlation_shape;

  // mixture
  array[2] int at_log_between_sd;
  int<lower=1> H; // components of a site
  real<lower=0> concentration, between_shape, between_scale, scale_ratio;

  // persistence
  array[2] int at_persistence;
  int<lower=0, upper=L - 1> N_later;
  array[N_later] int<lower=2, upper=L> later; // layers with a wave before them
  int<lower=0> N_earlier_ties_file;
  array[N_earlier_ties_file] int earlier_ties_file;

  // layer_maps. The counts are 0 if the layers share one map.
  array[2] int at_log_departure_sd;
  int<lower=0, upper=L - 1> D;
  int<lower=0> N_steps, N_spreads;
  array[L] int<lower=1, upper=D + 1> map_of;
  matrix[(D + 1) * (D > 0), N_steps] steps;
  array[N_steps] int<lower=1, upper=N_spreads> spread_of;
  real<lower=0> departure_shape, departure_rate;

  // attribute
  array[2] int at_process;
  int<lower=0, upper=1> has_x;
  int<lower=0, upper=has_x> has_process;
  vector[has_x * N] x;

  // nomination_cap
  int<lower=0> N_capped;
  array[N_capped] int<lower=1, upper=N * R> cap_cells;
  array[N_capped] int<lower=1, upper=L> cap_layer;
  array[N_capped] int<lower=1, upper=S * L> cap_row; // their site in that layer

  // Tuning. Any values give the same posterior; good ones make it easy to sample.
  vector<lower=0>[N] weight;
  real<lower=0> radius;
  vector[L] a_on_rho;
  vector<lower=0>[E] effect_information;
  matrix[M, N] regression; // takes a value for each node to its slopes on the features
  int<lower=0> N_unseen;
  matrix[N, N_unseen] unseen; // see scaled_effects_jacobian
  real<lower=0> departure_information;
  vector<lower=0>[Q] site_information;
  int<lower=1> G; // parameters that belong to no node or component
  vector[G] centre;
  matrix[G, G] mixing;
  int<lower=0> C; // clusters
  array[(C > 0) * N] int<lower=1, upper=C> cluster;
  vector<lower=0>[C] cluster_gain;
}
transformed data {
  int has_waves = N_later > 0;
  int N_cells = 0; // of a covariate of pairs, if there is one
  for (s in 1 : (N_pair_covariates || has_waves ? S : 0)) {
    N_cells += (site_starts[s + 1] - site_starts[s]) * (site_starts[s + 1] - site_starts[s]);
  }
  int most_cuts = max(max(levels) - 1, 0);
  int P = L - N_negative;
  matrix[P, P - 1] contrasts = zero_sum_basis(P);
  matrix[D + 1, D] map_contrasts = zero_sum_basis(D + 1);
  int two_modes = first_side > 0;
  tuple(array[size(cluster)] int, array[size(cluster)] int, array[C + 1] int, vector[C]) clusters
    = listed_clusters(cluster, cluster_gain);

  // The data of network_log_density
  tuple(array[L] int, array[N_ties, 4] int, array[N_unobserved, 4] int) y
    = (directed, ties, unobserved);
  tuple(array[L] int, int, array[L] int, array[N_reciprocal] int, array[S + 1] int) form
    = (map_of, first_side, levels, reciprocal, site_starts);
  tuple(array[N_node_covariates] matrix[N, W], array[N_node_covariates] int, matrix[S * L, F],
        array[N_pair_covariates] vector[N_cells], array[has_waves * L] vector[N_cells]) features
    = (node_covariates, is_category, typical,
       read_vectors(pair_covariates_file, N_pair_covariates, N_cells),
       read_vectors(earlier_ties_file, has_waves * L, N_cells));
  tuple(real, int) sample = (controls, sample_seed);

  tuple(int, matrix[N, M * W], array[R] int, array[S + 1] int) design
    = (M, node_features, role_layer, site_starts);
  tuple(array[N_missing] int, array[N_missing] int) gaps = (missing, missing_site);
  tuple(array[N_sets, 3] int, array[N_members] int) blocks = (sets, members);
  array[2] int engine = {use_kernel, threads};
}
parameters {
  matrix[N, K] u; // before the clusters' shifts
  matrix[N, E] effects_free;
  matrix[N * K, D] departures_free;
  vector[N_missing] x_missing;
  vector[N_capped] caps_free;
  matrix[S, Q] sites_free;
  matrix[S * H, K] m; // c (mu - origin)
  vector<lower=0>[S * H] mass; // omega before it is normalised
  vector[G] free; // everything else, uncorrelated
}
transformed parameters {
  vector[G] v = centre + mixing * free;
  real c = exp(entry(v, at_log_c));
  vector[L] theta = with_negative(product_of_one(part(v, at_log_theta), contrasts),
                                  part(v, at_negative_theta), positive, negative);
  matrix[L, F] slopes = to_matrix(part(v, at_slopes), L, F);
  vector[N_later] persistence = part(v, at_persistence);
  vector[N_spreads] departure_sd = positives_jacobian(part(v, at_log_departure_sd));
  vector[L] reciprocity = in_layers(part(v, at_reciprocity), reciprocal, L);
  vector[L] weight_slope = weight_slopes(part(v, at_weights), levels);
  matrix[L, most_cuts] cuts = ordered_cuts_jacobian(part(v, at_weights), levels, most_cuts);

  vector[E] effect_sd = positives_jacobian(part(v, at_log_effect_sd));
  real effect_correlation = has_correlation ? share_jacobian(entry(v, at_correlation)) : 0;
  real effect_layer_share = has_layer_share ? share_jacobian(entry(v, at_layer_share)) : 0;
  matrix[E, E] effect_precision
    = inverse_spd(effect_covariance(effect_sd, effect_correlation, effect_layer_share, sender,
                                    receiver));
  vector[two_modes * E] second_effect_sd = positives_jacobian(part(v, at_log_second_sd));
  matrix[two_modes * E, two_modes * E] second_precision
    = inverse_spd(effect_covariance(second_effect_sd, effect_correlation, effect_layer_share,
                                    sender, receiver));
  matrix[N, E] effects = two_modes && E
                         ? sides_effects_jacobian(effects_free, effect_precision, second_precision,
                                                  effect_information, first_side)
                         : scaled_effects_jacobian(effects_free, effect_precision,
                                                   effect_information, unseen);
  vector[L] a = part(v, at_a) + a_on_rho .* theta / c
                - mean_effects(effects, sender, receiver, first_side);
  matrix[D, D] departure_precision = departures_precision(c * departure_sd[spread_of], steps,
                                                          map_contrasts);
  matrix[N * K, D] departures = scaled_effects_jacobian(departures_free, departure_precision,
                                                        rep_vector(departure_information, D),
                                                        rep_matrix(0, N * K, 0));
  matrix[M, R] mains = main_effects(to_matrix(part(v, at_main_sums), M, R), effects, regression);

  real between_sd = root_jacobian(entry(v, at_log_between_sd));
  real within_sd = scale_ratio * between_sd;
  vector[S * H] omega = shares_by_site(mass, S);

  real beta, sigma2, tau2, phi;
  (beta, sigma2, tau2, phi) = process_jacobian(part(v, at_process), phi_lower, phi_upper);

  vector[Q] site_sd = part(v, at_site_sd); // with either sign
  matrix[X, N_explained] site_effects = to_matrix(part(v, at_site_effects), X, N_explained);
  matrix[S, Q] site_noise = site_noise_jacobian(sites_free, site_sd, site_information, site_design,
                                                site_regressions, site_tells, site_freedom);
  matrix[S, L * (F + has_waves + 3) + M * R] site_values
    = site_coefficients((a, with_persistence(slopes, persistence, later), reciprocity, theta, mains),
                        site_deviations(site_noise, site_sd, site_effects, site_design,
                                        site_regressions),
                        within_sd * sqrt(2 * K), varying, positive, typical);
}

model {
  matrix[N, K] w = shifted(u, clusters);
  vector[has_x * N] x_all = complete(x, missing, x_missing);
  matrix[N, R] roles = role_effects(effects, site_values, design, gaps, x_missing - x[missing]);
  tuple(vector[S * L], matrix[S * L, F + has_waves], vector[S * L], vector[S * L], vector[L],
        matrix[L, most_cuts]) layers
    = layers_by_site(site_values, F + has_waves, c, weight_slope, cuts);
  vector[N_capped] margins
    = cap_margins(caps_free, roles, layers.1[cap_row] - a_on_rho[cap_layer] .* layers.3[cap_row],
                  cap_cells);

  // The ties y and their weights
  target += tempered(network_term(y, form, features, sample,
                                  (layer_maps(w, departures, map_contrasts), x_all,
                                   less_thresholds(roles, margins, cap_cells)), layers, engine),
                     powers);
  target += log_inv_logit(margins); // the Jacobian of the thresholds

  // The sites' coefficients
  target += -0.5 * (dot_self(to_vector(site_noise)) + dot_self(site_sd ./ site_sd_scale)
                    + dot_self(to_vector(site_effects) / site_effect_sd));

  // The nodes' effects, and their positions z
  if (two_modes && E) {
    effects[1 : first_side] ~ node_effects(effect_precision);
    effects[(first_side + 1) : N] ~ node_effects(second_precision);
  } else {
    effects ~ node_effects(effect_precision);
  }
  departures ~ node_effects(departure_precision);
  w ~ site_mixtures(omega, m, rep_vector(square(c * within_sd), H), site_starts, engine);

  a ~ normal(a_mean, sqrt(a_variance));
  to_vector(slopes) ~ normal(b_mean, sqrt(b_variance)); // b and g
  to_vector(mains) ~ normal(0, main_effect_sd);
  target += normal_lupdf(log(theta[positive]) | 0, log_theta_sd);
  target += normal_lpdf(theta[negative] | 0, negative_theta_sd);
  target += normal_lpdf(persistence | b_mean, sqrt(b_variance));
  target += gamma_lpdf(departure_sd | departure_shape, departure_rate);
  target += normal_lpdf(reciprocity[reciprocal] | 0, reciprocity_sd);
  target += normal_lpdf(weight_slope[weighted] | 0, weight_slope_sd);
  cuts ~ normal_cuts(cuts_sd, levels);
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
  array[N] int group = site_groups_rng(shifted(u, clusters), omega, m,
                                       rep_vector(square(c * within_sd), H), site_starts);
  vector[N_capped] cap_threshold;
  real log_likelihood;
  {
    matrix[N, R] roles = role_effects(effects, site_values, design, gaps, x_missing - x[missing]);
    tuple(vector[S * L], matrix[S * L, F + has_waves], vector[S * L], vector[S * L], vector[L],
          matrix[L, most_cuts]) layers
      = layers_by_site(site_values, F + has_waves, c, weight_slope, cuts);
    vector[N_capped] margins
      = cap_margins(caps_free, roles, layers.1[cap_row] - a_on_rho[cap_layer] .* layers.3[cap_row],
                    cap_cells);
    cap_threshold = cap_thresholds(margins);
    log_likelihood
      = network_term(y, form, features, sample,
                     (layer_maps(shifted(u, clusters), departures, map_contrasts),
                      complete(x, missing, x_missing), less_thresholds(roles, margins, cap_cells)),
                     layers, engine);
  }
  int sampled_tiles = renew_tiles(y, form, sample, has_waves, u); // which draws none here
  int iteration = count_iteration();
}
