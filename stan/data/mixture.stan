int<lower=1> H; // groups

real<lower=0> theta_shape;
real<lower=0> theta_rate;
vector<lower=0>[H] omega_concentration;
row_vector[K] mu_mean;
real<lower=0> mu_variance;
real<lower=0> kappa2_shape;
real<lower=0> kappa2_scale;
