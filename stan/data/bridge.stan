// See functions/bridge.stan. All are empty when no bridge is crossed.
int<lower=0> N_blends;
vector<lower=0, upper=1>[N_blends] blends; // the posterior's share in each iteration
int<lower=0> N_held;
vector[N_held] held_centre;
vector<lower=0>[N_held] held_spread;
