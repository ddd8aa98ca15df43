// The data say nothing about where the positions sit, how they are turned or how large they are.
// So the programs sample u = c (z - origin), and the terms here hold u still. None of them changes
// the posterior of the paper's parameters; docs/model.md has the argument.

/**
 * Holds the centre, size and orientation of u near those of a reference configuration.
 * Each of the three factors integrates to one over the motion that it holds.
 *
 * @param weight  The precision of each node's position
 * @param axes    Row k is the reference's k-th principal coordinate, centred and weighted
 * @param radius  The reference's weighted distance from its centre
 */
real frame_log_density(matrix u, data vector weight, data matrix axes, data real radius) {
  int K = cols(u);
  matrix[K, K] moments = append_row(axes, weight') * u;
  real off_centre = dot_self(moments[K]) / sum(weight);
  real squares = dot_self(to_vector(u) .* to_vector(rep_matrix(sqrt(weight), K)));
  real log_radius = 0.5 * log(squares - off_centre);
  real total = -0.5 * off_centre - 0.5 * square(radius * (log_radius - log(radius)));
  for (k in 1 : (K - 1)) {
    // A von Mises-Fisher density for the direction of axis k, given the axes before it.
    row_vector[K - k + 1] pull = moments[k, k : K];
    real order = 0.5 * (K - k - 1);
    real strength = norm2(pull);
    total += pull[1] + order * log(strength) - log_modified_bessel_first_kind(order, strength);
  }
  return total;
}

/** The density of points = c (y - origin), for y ~ normal(any mean, variance) and any origin. */
real spread_log_density(matrix points, real c, data real variance) {
  int n = rows(points);
  real squares = dot_self(to_vector(points)) - dot_self(rep_row_vector(1, n) * points) / n;
  return -squares / (2 * square(c) * variance) - cols(points) * (n - 1) * log(c);
}

/** The origin that spread_log_density integrates out, from its exact conditional. */
row_vector origin_rng(matrix points, real c, data row_vector prior_mean, data real variance) {
  int n = rows(points);
  row_vector[cols(points)] expected = prior_mean - rep_row_vector(1, n) * points / (n * c);
  return to_row_vector(normal_rng(expected, sqrt(variance / n)));
}
