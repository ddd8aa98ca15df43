// Columns of the node table, given the map; docs/reference/outcomes.md explains their use.
//
//   latent[i, ] = intercept + X[i] slopes + patterns[i] weights + site_levels[site[i], ] + rest[i, ]
//   weights[b, ]     ~ MultiNormal(0, map_sd, map_correlation)
//   site_levels[s, ] ~ MultiNormal(0, site_sd, map_correlation), less their mean
//   rest[i, ]        ~ MultiNormal(0, rest_sd, rest_correlation)
//
// A number is its latent value. An ordered answer tells between which cuts that lies, and its
// rest_sd is 1. The patterns are smooth over the map, so their sum is a Gaussian process.
functions {
  #include functions/answers.stan
}
data {
  int<lower=1> N, C; // rows and columns
  array[C] int<lower=0> levels; // of an ordered answer; 0 for a number
  array[C] int<lower=1, upper=N> N_known;
  array[C, N] int<lower=1, upper=N> known_first; // each column's rows
  array[C] vector[N] numbers; // in that order
  array[C, N] int<lower=1> answers; // likewise

  int<lower=0> P;
  matrix[N, P] X;
  matrix[1 + P, 1 + P] unmixing; // any invertible one; a good one makes the slopes easy to sample

  // The rows come map by map, and each map has B patterns of its own.
  int<lower=1> M;
  array[M + 1] int<lower=1, upper=N + 1> map_starts;
  int<lower=0> B;
  matrix[N, B] patterns;
  int<lower=0> S; // 0 without sites
  array[(S > 0) * N] int<lower=1, upper=S> site;

  vector<lower=0>[C] scale; // of the priors
  vector<lower=0, upper=1>[C] own_share; // the least of a column's rest that no other shares
}
transformed data {
  int N_numbers = 0, N_gaps = 0, N_missing = N * C - sum(N_known), N_hidden = N_missing;
  for (c in 1 : C) {
    N_numbers += levels[c] == 0;
    N_gaps += max(levels[c] - 2, 0);
    N_hidden += (levels[c] && c < C) * N_known[c];
  }
  tuple(array[C] int, array[C] int, array[C, N] int, array[C] vector[N], array[C, N] int) y
    = (levels, N_known, known_first, numbers, answers);
  tuple(matrix[N, P], matrix[N, B], array[M + 1] int, array[(S > 0) * N] int) design
    = (X, patterns, map_starts, site);

  vector[M * B] pattern_sizes;
  for (m in 1 : (M * (B > 0))) {
    pattern_sizes[((m - 1) * B + 1) : (m * B)]
      = columns_dot_self(patterns[map_starts[m] : (map_starts[m + 1] - 1)])';
  }
  int N_contrasts = max(S - 1, 0);
  vector[N_contrasts] site_sizes = rep_vector(N / (N_contrasts + 1.0), N_contrasts);
}
parameters {
  matrix[1 + P, C] coefficients_free;
  vector<lower=0>[N_gaps] gaps; // between neighbouring cuts
  vector<lower=0>[N_numbers] number_sd;
  vector<lower=0>[C] map_sd, site_sd;
  cholesky_factor_corr[C] map_root, shared_root;
  matrix[M * B, C] weights_free;
  matrix[N_contrasts, C] sites_free;
  vector[N_hidden] luck; // where each unseen latent value lies, within what its answer allows
}
transformed parameters {
  row_vector[C] intercept = unmixing[1] * coefficients_free;
  matrix[P, C] slopes = unmixing[2 : (1 + P)] * coefficients_free;
  matrix[C, C] rest_root = with_own_shares(shared_root, own_share);
  vector[C] rest_sd = one_for_answers(number_sd, levels);
  matrix[M * B, C] weights = correlated_jacobian(weights_free, map_sd, map_root, pattern_sizes,
                                                 rest_sd);
  matrix[S, C] site_levels = around_zero(correlated_jacobian(sites_free, site_sd, map_root,
                                                             site_sizes, rest_sd), S);
}
model {
  target += columns_in_turn(y, means(intercept, slopes, weights, site_levels, design),
                            diag_pre_multiply(rest_sd, rest_root), gaps, luck).1;
  luck ~ std_normal();

  intercept ~ normal(0, scale);
  for (c in 1 : C) {
    col(slopes, c) ~ normal(0, scale[c]);
  }
  gaps ~ normal(0, 2);
  number_sd ~ std_normal();
  map_sd ~ normal(0, scale / 2);
  site_sd ~ normal(0, scale / 2);
  map_root ~ lkj_corr_cholesky(1);
  shared_root ~ lkj_corr_cholesky(2);
}
generated quantities {
  // The latent values of the missing cells, column by column
  vector[N_missing] filled
    = columns_in_turn(y, means(intercept, slopes, weights, site_levels, design),
                      diag_pre_multiply(rest_sd, rest_root), gaps, luck).2;
}
