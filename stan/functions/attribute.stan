/**
 * The attribute tier: x is normal with mean beta and covariance sigma2 exp(-decay d) + tau2 I.
 *
 * @param d  Distances, from pair_distances
 */
real attribute_log_density(vector d, vector x, real beta, real sigma2, real tau2, real decay) {
  int N = rows(x);
  matrix[N, N] S = diag_matrix(rep_vector(sigma2 + tau2, N));
  int p = 0;
  for (i in 2 : N) {
    for (j in 1 : (i - 1)) {
      p += 1;
      S[i, j] = sigma2 * exp(-decay * d[p]);
      S[j, i] = S[i, j];
    }
  }
  return multi_normal_cholesky_lpdf(x | rep_vector(beta, N), cholesky_decompose(S));
}

/** The attribute with its sampled values put in the gaps. */
vector complete(data vector x, data array[] int missing, vector x_missing) {
  vector[rows(x)] filled = x;
  filled[missing] = x_missing;
  return filled;
}
