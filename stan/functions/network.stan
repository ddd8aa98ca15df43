/**
 * The ties and weights of the extended model: the definition that network_kernel must match.
 * The data are those of data/network.stan.
 *
 * @param u       One map, or one for each layer side by side
 * @param x       The complete attribute, or empty
 * @param slopes  A row a layer: for the attribute, the node covariates, then the pair covariates
 * @param cuts    A row a layer, of which the first levels - 1 count
 * @param form    The number of maps; whether the last slope is that of a pair covariate of each
 *                layer's own; and the nodes of a first mode, whose pairs the kernel skips
 */
real network_log_density(matrix u, vector x, matrix effects, vector a, matrix slopes, vector rho,
                         vector reciprocity, vector weight_slope, matrix cuts,
                         data array[,] int layers, data array[,] int ties,
                         data array[,] int unobserved, data array[] vector node_covariates,
                         data array[] int is_category, data vector typical,
                         data array[] matrix pair_covariates, data array[] int form) {
  int N = rows(u);
  int has_x = rows(x) > 0;
  int K = cols(u) %/% form[1];
  int shared_pairs = size(pair_covariates) - form[2] * rows(a);
  matrix[N, N] d;
  array[cols(slopes)] matrix[N, N] w;
  if (has_x) {
    w[1] = differences(x);
  }
  for (n in 1 : size(node_covariates)) {
    w[has_x + n] = pair_feature(node_covariates[n], is_category[n], typical[n]);
  }
  for (n in 1 : shared_pairs) {
    w[has_x + size(node_covariates) + n] = pair_covariates[n];
  }

  real total = 0;
  for (l in 1 : rows(a)) {
    int directed = layers[l, 1];
    int sender = layers[l, 2];
    int levels = layers[l, 3];
    array[N, N] int y = layer_outcomes(N, l, ties, unobserved);
    if (l <= form[1]) {
      d = distance_matrix(u[ : , ((l - 1) * K + 1) : (l * K)]);
    }
    if (form[2]) {
      w[cols(slopes)] = pair_covariates[shared_pairs + l];
    }
    matrix[N, N] eta = a[l] - rho[l] * d;
    for (n in 1 : cols(slopes)) {
      eta += slopes[l, n] * w[n];
    }
    if (sender) {
      eta += activity(col(effects, sender), col(effects, sender + directed));
    }
    total += layer_log_density(y, eta, directed, reciprocity[l]);
    if (levels) {
      total += weights_log_density(y, eta, weight_slope[l], cuts[l, 1 : (levels - 1)]');
    }
  }
  return total;
}

/** network_log_density in single precision, with analytic gradients: kernel/network.hpp. */
real network_kernel(matrix u, vector x, matrix effects, vector a, matrix slopes, vector rho,
                    vector reciprocity, vector weight_slope, matrix cuts, data array[,] int layers,
                    data array[,] int ties, data array[,] int unobserved,
                    data array[] vector node_covariates, data array[] int is_category,
                    data vector typical, data array[] matrix pair_covariates, data array[] int form,
                    int threads);
