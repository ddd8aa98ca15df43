/** |x[i] - x[j]| for every pair. */
matrix differences(vector x) {
  return abs(rep_matrix(x, rows(x)) - rep_matrix(x', rows(x)));
}

/**
 * A node covariate as a feature of pairs: whether a category agrees, or how far two numbers differ.
 *
 * @param typical  The feature of a pair in which a value is NaN
 */
matrix pair_feature(data vector values, int is_category, data real typical) {
  matrix[rows(values), rows(values)] w = differences(values);
  for (j in 1 : rows(values)) {
    for (i in 1 : rows(values)) {
      w[i, j] = is_nan(w[i, j]) ? typical : is_category ? w[i, j] == 0 : w[i, j];
    }
  }
  return w;
}

/** The features that all layers share, in the order of their slopes. `x` may be empty. */
array[] matrix shared_features(int N, vector x, data array[] vector node_covariates,
                               data array[] int is_category, data vector typical,
                               data array[] matrix pair_covariates) {
  int has_x = rows(x) > 0;
  array[has_x + size(node_covariates) + size(pair_covariates)] matrix[N, N] w;
  if (has_x) {
    w[1] = differences(x);
  }
  for (n in 1 : size(node_covariates)) {
    w[has_x + n] = pair_feature(node_covariates[n], is_category[n], typical[n]);
  }
  for (n in 1 : size(pair_covariates)) {
    w[has_x + size(node_covariates) + n] = pair_covariates[n];
  }
  return w;
}

/** Square matrices from a file of doubles: kernel/files.hpp. */
array[] matrix read_matrices(data array[] int path, int count, int N);
