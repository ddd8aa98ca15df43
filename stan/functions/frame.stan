// The data say nothing about where the positions sit, how they are turned or how large they are.
// So the programs sample u = c (z - origin), and the terms here hold u still. None of them changes
// the posterior of the paper's parameters; docs/reference/sampling.md has the argument.

/**
 * The sums over nodes that frame_log_density needs: a row for each axis, one for the centre and
 * one for the squares.
 *
 * @param weight  The precision of each node's position
 * @param axes    Row k is a reference configuration's k-th principal coordinate, times the weight
 */
matrix frame_moments(matrix u, data vector weight, data matrix axes) {
  return append_row(append_row(axes, weight') * u, weight' * square(u));
}

/**
 * Holds the centre and size of u near those of the reference.
 * Each of the two factors integrates to one over the motion that it holds.
 *
 * @param radius  The reference's weighted distance from its centre
 */
real centre_and_size_log_density(matrix moments, data vector weight, data real radius) {
  int last = rows(moments);
  real off_centre = dot_self(moments[last - 1]) / sum(weight);
  real log_radius = 0.5 * log(sum(moments[last]) - off_centre);
  return -0.5 * off_centre - 0.5 * square(radius * (log_radius - log(radius)));
}

/** Scales exp(strength * cosine) to a mean of one, up to a constant, over directions in `dims`. */
real log_direction_scale(real strength, int dims) {
  if (dims == 3) { // where Stan's series would cost several times the rest of a gradient
    return log(strength) - strength - log1m_exp(-2 * strength) + 0.5 * log(2 * pi());
  }
  real order = 0.5 * dims - 1;
  return order * log(strength) - log_modified_bessel_first_kind(order, strength);
}

/** Holds the orientation too, by a factor that integrates to one over rotations. */
real frame_log_density(matrix moments, data vector weight, data real radius) {
  int K = cols(moments);
  real total = centre_and_size_log_density(moments, weight, radius);
  for (k in 1 : (K - 1)) {
    // A von Mises-Fisher density for the direction of axis k, given the axes before it.
    row_vector[K - k + 1] pull = moments[k, k : K];
    total += pull[1] + log_direction_scale(norm2(pull), K - k + 1);
  }
  return total;
}

/** The density of points = c (y - origin), for y ~ normal(any mean, variance) and any origin. */
real shifted_normal_lpdf(matrix points, real c, data real variance) {
  int n = rows(points);
  real squares = dot_self(to_vector(points)) - dot_self(rep_row_vector(1, n) * points) / n;
  return -squares / (2 * square(c) * variance) - cols(points) * (n - 1) * log(c);
}

/** The origin that shifted_normal integrates out, from its exact conditional. */
row_vector origin_rng(matrix points, real c, data row_vector prior_mean, real variance) {
  int n = rows(points);
  row_vector[cols(points)] expected = prior_mean - rep_row_vector(1, n) * points / (n * c);
  return to_row_vector(normal_rng(expected, sqrt(variance / n)));
}

/** An orthonormal basis of the vectors of length n that sum to zero. */
matrix zero_sum_basis(int n) {
  matrix[n, n - 1] basis = rep_matrix(0, n, n - 1);
  for (k in 1 : (n - 1)) {
    basis[1 : (k + 1), k] = append_row(ones_vector(k), -k) / sqrt(k * (k + 1));
  }
  return basis;
}
