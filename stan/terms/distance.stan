// The distance between two nodes, times each layer's theta. The thetas multiply to one.

/** pair_distances as a symmetric matrix. */
matrix distance_matrix(matrix u) {
  int N = rows(u);
  vector[choose(N, 2)] d = pair_distances(u);
  matrix[N, N] lower_half = rep_matrix(0, N, N);
  for (i in 2 : N) {
    lower_half[i, 1 : (i - 1)] = segment(d, choose(i - 1, 2) + 1, i - 1)';
  }
  return lower_half + lower_half';
}

/** Positive numbers that multiply to one. */
vector product_of_one(vector free, data matrix contrasts) {
  if (rows(free) == 0) {
    return ones_vector(1);
  }
  return exp(contrasts * free);
}
