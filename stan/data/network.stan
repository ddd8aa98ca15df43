int<lower=2> N; // nodes
int<lower=1> L; // layers
int<lower=1> K; // latent dimensions
array[L] int<lower=0, upper=1> directed;

// A pair in neither list is a non-tie. An undirected layer lists only pairs with source > target.
int<lower=0> N_ties;
array[N_ties, 4] int<lower=0> ties; // layer, source, target, level of the weight or 0
int<lower=0> N_unobserved;
array[N_unobserved, 4] int<lower=1> unobserved; // layer, source, first and last target of a run

real a_mean;
real<lower=0> a_variance;
real b_mean;
real<lower=0> b_variance;

int<lower=0, upper=1> use_kernel; // 1: the C++ gradient; 0: the plain Stan functions
int<lower=0, upper=1> single_precision; // for the ties; the extended kernel has no other
int<lower=1> threads;
