int<lower=0> N_node_covariates;
array[N_node_covariates] vector[N] node_covariates; // NaN where not known
array[N_node_covariates] int<lower=0, upper=1> is_category;
vector[N_node_covariates] typical;
int<lower=0> N_pair_covariates;
int<lower=0> N_pair_covariates_file;
array[N_pair_covariates_file] int pair_covariates_file; // its path, as bytes of UTF-8
