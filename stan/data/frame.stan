// Tuning. Any values give the same posterior; good ones make it easy to sample.
vector<lower=0>[N] weight;
matrix[K - 1, N] axes;
real<lower=0> radius;
// Slopes that take the correlations between a, b and rho out of the sampled parameters.
vector[L] a_on_rho;
vector[L] a_on_b;
vector[L] b_on_rho;
