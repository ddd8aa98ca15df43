// The paper's equations in the paper's parameters, with automatic differentiation: the yardstick
// for speed, and an independent check of the posterior. Without the attribute process it is LPCM.
data {
  int<lower=2> N;
  int<lower=1> L;
  int<lower=1> K;
  int<lower=1> H;
  vector[N] x;
  int<lower=0, upper=1> has_process;
  // The observations, sorted by layer. Pairs are numbered (2,1), (3,1), (3,2), ...
  array[L] int<lower=1> count;
  array[sum(count)] int<lower=1, upper=choose(N, 2)> pair;
  vector<lower=0, upper=1>[sum(count)] y;
}
transformed data {
  vector[choose(N, 2)] gap;
  array[N, N] int cell = rep_array(choose(N, 2) + 1, N, N);
  for (i in 2 : N) {
    for (j in 1 : (i - 1)) {
      cell[i, j] = choose(i - 1, 2) + j;
      cell[j, i] = cell[i, j];
      gap[cell[i, j]] = abs(x[i] - x[j]);
    }
  }
  array[N * N] int cells = to_array_1d(cell);
  vector[sum(count)] observed_gap = gap[pair];
  vector[sum(count)] side = 2 * y - 1;
}
parameters {
  array[N] vector[K] z;
  vector[L] a;
  vector[L] b;
  vector<lower=0>[L] theta;
  real beta;
  real<lower=0> sigma2;
  real<lower=0> tau2;
  real<lower=0, upper=1> phi;
  simplex[H] omega;
  array[H] vector[K] mu;
  vector<lower=0>[H] kappa2;
}
model {
  vector[choose(N, 2)] d;
  for (i in 2 : N) {
    for (j in 1 : (i - 1)) {
      d[cell[i, j]] = distance(z[i], z[j]);
    }
  }
  int first = 1;
  for (l in 1 : L) {
    vector[count[l]] eta = a[l] + b[l] * segment(observed_gap, first, count[l])
                           - theta[l] * d[segment(pair, first, count[l])];
    target += std_normal_lcdf(segment(side, first, count[l]) .* eta |);
    first += count[l];
  }
  if (has_process) {
    matrix[N, N] S = to_matrix(append_row(sigma2 * exp(-phi * d), sigma2 + tau2)[cells], N, N);
    x ~ multi_normal_cholesky(rep_vector(beta, N), cholesky_decompose(S));
  }
  vector[H] log_omega = log(omega);
  vector[H] kappa = sqrt(kappa2);
  for (i in 1 : N) {
    vector[H] joint = log_omega;
    for (h in 1 : H) {
      joint[h] += normal_lpdf(z[i] | mu[h], kappa[h]);
    }
    target += log_sum_exp(joint);
  }

  a ~ normal(0, 3);
  b ~ normal(0, 3);
  theta ~ gamma(1, 1);
  beta ~ normal(0, 100);
  sigma2 ~ inv_gamma(2, 1);
  tau2 ~ inv_gamma(2, 1);
  for (h in 1 : H) {
    mu[h] ~ normal(0, sqrt(2.0 / 3));
  }
  kappa2 ~ inv_gamma(3, 2.0 / 3);
}
