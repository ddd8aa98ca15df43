// The extended model of docs/reference/model.md for one complete layer, in its own parameters and with
// automatic differentiation: the yardstick for speed, and an independent check of the posterior.
data {
  int<lower=2> N;
  int<lower=1> K;
  int<lower=1> H;
  int<lower=0, upper=1> directed;
  int<lower=0, upper=1> has_process;
  vector[has_process * N] x;
  // The cells: the pairs i < j, followed in a directed layer by their reverses.
  int<lower=1> P;
  array[(1 + directed) * P] int<lower=1, upper=N> from;
  array[(1 + directed) * P] int<lower=1, upper=N> to;
  vector<lower=0, upper=1>[(1 + directed) * P] y;
  int<lower=0> F;
  matrix[(1 + directed) * P, F] features;
  int<lower=0> C; // cuts between the weights' levels
  int<lower=0> W;
  array[W] int<lower=1> weighted; // cells
  array[W] int<lower=1, upper=C + 1> level;
}
transformed data {
  array[N, N] int cell = rep_array(P + 1, N, N);
  for (p in 1 : P) {
    cell[from[p], to[p]] = p;
    cell[to[p], from[p]] = p;
  }
  array[N * N] int cells = to_array_1d(cell);
  vector[rows(y)] side = 2 * y - 1;
}
parameters {
  array[N] vector[K] z;
  real a;
  vector[F] slopes;
  matrix[N, 1 + directed] standard_effects;
  vector<lower=0>[1 + directed] effect_sd;
  vector<lower=0, upper=1>[directed] effect_correlation;
  vector[directed] reciprocity;
  vector[C > 0] weight_slope;
  ordered[C] cuts;
  simplex[H] omega;
  array[H] vector[K] mu;
  real<lower=0> between_variance;
  vector[has_process] beta;
  vector<lower=0>[has_process] sigma2;
  vector<lower=0>[has_process] tau2;
  vector<lower=0, upper=1>[has_process] phi;
}
transformed parameters {
  real within_sd = sqrt(between_variance / 2);
}
model {
  vector[P] d;
  for (p in 1 : P) {
    d[p] = distance(z[from[p]], z[to[p]]);
  }
  vector[N] sender = effect_sd[1] * standard_effects[ : , 1];
  vector[N] receiver = sender;
  if (directed) {
    real r = effect_correlation[1];
    receiver = effect_sd[2] * (standard_effects * [r, sqrt(1 - square(r))]');
  }
  vector[rows(y)] eta = a + sender[from] + receiver[to] - (directed ? append_row(d, d) : d);
  if (F > 0) {
    eta += features * slopes;
  }
  target += std_normal_lcdf(side .* eta |);
  if (directed) {
    vector[2 * P] p = Phi(eta);
    target += reciprocity[1] * dot_product(head(y, P), tail(y, P))
              - sum(log1p(expm1(reciprocity[1]) * head(p, P) .* tail(p, P)));
  }
  if (C > 0) {
    level ~ ordered_logistic(weight_slope[1] * eta[weighted], cuts);
  }
  if (has_process) {
    vector[P + 1] covariances = append_row(sigma2[1] * exp(-phi[1] * d), sigma2 + tau2);
    x ~ multi_normal_cholesky(rep_vector(beta[1], N),
                              cholesky_decompose(to_matrix(covariances[cells], N, N)));
  }
  vector[H] log_omega = log(omega);
  for (i in 1 : N) {
    vector[H] joint = log_omega;
    for (h in 1 : H) {
      joint[h] += normal_lpdf(z[i] | mu[h], within_sd);
    }
    target += log_sum_exp(joint);
  }

  a ~ normal(0, 3);
  slopes ~ normal(0, 3);
  to_vector(standard_effects) ~ std_normal();
  effect_sd ~ gamma(2, 4);
  effect_correlation ~ beta(2, 2);
  reciprocity ~ normal(0, 3);
  weight_slope ~ normal(0, 2);
  cuts ~ normal(0, 5);
  for (h in 1 : H) {
    mu[h] ~ normal(0, sqrt(between_variance));
  }
  between_variance ~ inv_gamma(2, 1);
  beta ~ normal(0, 100);
  sigma2 ~ inv_gamma(2, 1);
  tau2 ~ inv_gamma(2, 1);
}
