// See functions/flip.stan. All are empty when nothing is flipped.
int<lower=0> N_flip_shares;
vector<lower=0, upper=1>[N_flip_shares] flip_shares; // the unflipped density's, in each iteration
int<lower=0, upper=N_missing> N_flipped;
array[N_flipped] int<lower=1, upper=N_missing> flipped; // places in x_missing
vector[N_flipped] flip_sums; // of a value and its image
