int<lower=2> N; // nodes
int<lower=1> L; // layers
int<lower=1> K; // latent dimensions
// Counts for each unordered pair: one form for directed, undirected and missing pairs.
array[L] vector<lower=0, upper=2>[choose(N, 2)] ties;
array[L] vector<lower=0, upper=2>[choose(N, 2)] non_ties;
vector[N] x; // the attribute

real a_mean;
real<lower=0> a_variance;
real b_mean;
real<lower=0> b_variance;

int<lower=0, upper=1> use_kernel; // 1: the C++ gradient; 0: the plain Stan functions
