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

/** A site's matrix, from a vector that has one for each site in turn, row by row. */
matrix site_matrix(data vector cells, int before, int n) {
  return to_matrix(segment(cells, before + 1, n * n), n, n)';
}

/** Vectors from a file of doubles: kernel/files.hpp. */
array[] vector read_vectors(data array[] int path, int count, int length);
