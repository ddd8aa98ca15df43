/**
 * The ties and weights of the extended model: the definition that network_kernel must match.
 *
 * @param y         (directed, ties, unobserved) of data/network.stan
 * @param form      (map_of, first_side, levels, reciprocal, site_starts). Only pairs inside a site
 *                  count, and the kernel skips those within a side
 * @param features  (node_covariates, is_category, typical, pair_covariates, earlier_ties). A node
 *                  covariate has one column, or one for each layer. See site_matrix for the last two
 * @param sample    that of renew_tiles. With no controls, all pairs count
 * @param nodes     (u, x, roles): the maps side by side, the complete attribute or nothing, and
 *                  what each node adds in each role
 * @param layers    (a, slopes, rho, reciprocity, weight_slope, cuts). The last two have a row a
 *                  layer; the others, and `typical`, a row for each site in each layer. The slopes
 *                  are for the attribute and then the features, in order
 */
real network_log_density(
    data tuple(array[] int, array[,] int, array[,] int) y,
    data tuple(array[] int, int, array[] int, array[] int, array[] int) form,
    data tuple(array[] matrix, array[] int, matrix, array[] vector, array[] vector) features,
    data tuple(real, int) sample,
    tuple(matrix, vector, matrix) nodes,
    tuple(vector, matrix, vector, vector, vector, matrix) layers) {
  int L = size(y.1), S = size(form.5) - 1, K = cols(nodes.1) %/% max(form.1);
  int has_x = rows(nodes.2) > 0, of_nodes = has_x + size(features.1), cells_before = 0;
  array[L] int directed = y.1, levels = form.3;
  vector[S * L] a, rho, reciprocity;
  vector[L] weight_slope;
  matrix[S * L, cols(layers.2)] slopes;
  matrix[L, cols(layers.6)] cuts;
  (a, slopes, rho, reciprocity, weight_slope, cuts) = layers;

  int n_tiles = renew_tiles(y, form, sample, size(features.5) > 0, nodes.1);
  array[n_tiles, 19] int tiles = drawn_tiles();

  real total = 0;
  for (s in 1 : S) {
    int first = form.5[s], n = form.5[s + 1] - first, sender = 1;
    for (l in 1 : L) {
      int r = (l - 1) * S + s;
      array[n, n] int outcomes = layer_outcomes(first - 1, n, l, y.2, y.3);
      matrix[n, K] u = block(nodes.1, first, (form.1[l] - 1) * K + 1, n, K);
      matrix[n, n] eta = a[r] - rho[r] * distance_matrix(u);
      if (has_x) {
        eta += slopes[r, 1] * differences(segment(nodes.2, first, n));
      }
      for (k in 1 : size(features.1)) {
        eta += slopes[r, has_x + k]
               * pair_feature(sub_col(features.1[k], first, cols(features.1[k]) > 1 ? l : 1, n),
                              features.2[k], features.3[r, has_x + k]);
      }
      for (k in 1 : size(features.4)) {
        eta += slopes[r, of_nodes + k] * site_matrix(features.4[k], cells_before, n);
      }
      if (size(features.5)) {
        eta += slopes[r, cols(slopes)] * site_matrix(features.5[l], cells_before, n);
      }
      if (cols(nodes.3)) {
        eta += activity(sub_col(nodes.3, first, sender, n),
                        sub_col(nodes.3, first, sender + directed[l], n));
        sender += 1 + directed[l];
      }
      total += sample.1 > 0
               ? tiles_log_density(outcomes, eta, directed[l], reciprocity[r], l, tiles)
               : layer_log_density(outcomes, eta, directed[l], reciprocity[r]);
      if (levels[l]) {
        total += weights_log_density(outcomes, eta, weight_slope[l], cuts[l, 1 : (levels[l] - 1)]');
      }
    }
    cells_before += n * n;
  }
  return total;
}

/** network_log_density in single precision, with analytic gradients: kernel/network.hpp. */
real network_kernel(
    data tuple(array[] int, array[,] int, array[,] int) y,
    data tuple(array[] int, int, array[] int, array[] int, array[] int) form,
    data tuple(array[] matrix, array[] int, matrix, array[] vector, array[] vector) features,
    data tuple(real, int) sample,
    tuple(matrix, vector, matrix) nodes,
    tuple(vector, matrix, vector, vector, vector, matrix) layers, int threads);

real network_term(
    data tuple(array[] int, array[,] int, array[,] int) y,
    data tuple(array[] int, int, array[] int, array[] int, array[] int) form,
    data tuple(array[] matrix, array[] int, matrix, array[] vector, array[] vector) features,
    data tuple(real, int) sample,
    tuple(matrix, vector, matrix) nodes,
    tuple(vector, matrix, vector, vector, vector, matrix) layers, data array[] int engine) {
  if (uses_kernel(engine)) {
    return network_kernel(y, form, features, sample, nodes, layers, threads_of(engine));
  }
  return network_log_density(y, form, features, sample, nodes, layers);
}
