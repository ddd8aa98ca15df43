/**
 * network_log_density, or its twin in C++.
 *
 * @param y        The network: (layers, ties, unobserved)
 * @param columns  The node covariates: (values, is_category, typical)
 */
real network_term(data tuple(array[,] int, array[,] int, array[,] int) y, matrix u, vector x,
                  matrix effects, vector a, matrix slopes, vector rho, vector reciprocity,
                  vector weight_slope, matrix cuts,
                  data tuple(array[] vector, array[] int, vector) columns,
                  data array[] matrix pair_covariates, data array[] int form,
                  data array[] int engine) {
  if (engine[1]) {
    return network_kernel(u, x, effects, a, slopes, rho, reciprocity, weight_slope, cuts, y.1, y.2,
                          y.3, columns.1, columns.2, columns.3, pair_covariates, form, engine[2]);
  }
  return network_log_density(u, x, effects, a, slopes, rho, reciprocity, weight_slope, cuts, y.1,
                             y.2, y.3, columns.1, columns.2, columns.3, pair_covariates, form);
}
