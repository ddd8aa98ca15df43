/**
 * The ties and weights of the extended model: the definition that network_kernel must match.
 *
 * @param y         (directed, ties, unobserved) of data/network.stan
 * @param form      (maps, first_side, levels, reciprocal). The kernel skips pairs within a side
 * @param features  (node_covariates, is_category, typical, pair_covariates, layer_covariates).
 *                  Each of the last kind is a run of matrices, one for each layer
 * @param nodes     (u, x, roles): the maps side by side, the complete attribute or nothing, and
 *                  what each node adds in each role
 * @param layers    (a, slopes, rho, reciprocity, weight_slope, cuts), with a row a layer. The
 *                  slopes are for the attribute and then the features, in order
 */
real network_log_density(
    data tuple(array[] int, array[,] int, array[,] int) y,
    data tuple(int, int, array[] int, array[] int) form,
    data tuple(array[] vector, array[] int, vector, array[] matrix, array[] matrix) features,
    tuple(matrix, vector, matrix) nodes,
    tuple(vector, matrix, vector, vector, vector, matrix) layers) {
  int N = rows(nodes.1), L = size(y.1), maps = form.1, K = cols(nodes.1) %/% maps;
  array[L] int directed = y.1, levels = form.3;
  matrix[N, maps * K] u = nodes.1;
  matrix[N, cols(nodes.3)] roles = nodes.3;
  vector[L] a, rho, reciprocity, weight_slope;
  matrix[L, cols(layers.2)] slopes;
  matrix[L, cols(layers.6)] cuts;
  (a, slopes, rho, reciprocity, weight_slope, cuts) = layers;
  int by_layer = size(features.5) %/% L, shared = cols(slopes) - by_layer;
  array[shared] matrix[N, N] w = shared_features(N, nodes.2, features.1, features.2, features.3,
                                                 features.4);

  matrix[N, N] d;
  real total = 0;
  int sender = 1;
  for (l in 1 : L) {
    array[N, N] int outcomes = layer_outcomes(N, l, y.2, y.3);
    if (l <= maps) {
      d = distance_matrix(u[ : , ((l - 1) * K + 1) : (l * K)]);
    }
    matrix[N, N] eta = a[l] - rho[l] * d;
    for (n in 1 : shared) {
      eta += slopes[l, n] * w[n];
    }
    for (n in 1 : by_layer) {
      eta += slopes[l, shared + n] * features.5[(n - 1) * L + l];
    }
    if (cols(roles)) {
      eta += activity(col(roles, sender), col(roles, sender + directed[l]));
      sender += 1 + directed[l];
    }
    total += layer_log_density(outcomes, eta, directed[l], reciprocity[l]);
    if (levels[l]) {
      total += weights_log_density(outcomes, eta, weight_slope[l], cuts[l, 1 : (levels[l] - 1)]');
    }
  }
  return total;
}

/** network_log_density in single precision, with analytic gradients: kernel/network.hpp. */
real network_kernel(
    data tuple(array[] int, array[,] int, array[,] int) y,
    data tuple(int, int, array[] int, array[] int) form,
    data tuple(array[] vector, array[] int, vector, array[] matrix, array[] matrix) features,
    tuple(matrix, vector, matrix) nodes,
    tuple(vector, matrix, vector, vector, vector, matrix) layers, int threads);

real network_term(
    data tuple(array[] int, array[,] int, array[,] int) y,
    data tuple(int, int, array[] int, array[] int) form,
    data tuple(array[] vector, array[] int, vector, array[] matrix, array[] matrix) features,
    tuple(matrix, vector, matrix) nodes,
    tuple(vector, matrix, vector, vector, vector, matrix) layers, data array[] int engine) {
  if (uses_kernel(engine)) {
    return network_kernel(y, form, features, nodes, layers, threads_of(engine));
  }
  return network_log_density(y, form, features, nodes, layers);
}
