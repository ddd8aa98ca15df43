/** sender[i] + receiver[j] for every pair. */
matrix activity(vector sender, vector receiver) {
  return rep_matrix(sender, rows(sender)) + rep_matrix(receiver', rows(sender));
}

/**
 * The covariance of one node's effects. Each has its own spread, and all share a correlation.
 * A directed layer's two effects have the share `layer_share` of what remains in common too.
 */
matrix effect_covariance(vector spread, real correlation, real layer_share,
                         data array[,] int layers) {
  int E = rows(spread);
  matrix[E, E] R = add_diag(rep_matrix(correlation, E, E), 1 - correlation);
  for (layer in layers) {
    if (E && layer[1]) {
      R[layer[2], layer[2] + 1] += (1 - correlation) * layer_share;
      R[layer[2] + 1, layer[2]] += (1 - correlation) * layer_share;
    }
  }
  return quad_form_diag(R, spread);
}

/** Each row of `effects` is normal with mean zero. */
real node_effects_lpdf(matrix effects, matrix precision) {
  if (cols(effects) == 0) {
    return 0;
  }
  return 0.5 * (rows(effects) * log_determinant_spd(precision)
                - sum(precision .* crossprod(effects)));
}

/**
 * The effects, from coordinates in which their rough posterior spread is divided out. That avoids a
 * funnel, whether the data or the prior holds them.
 *
 * @param unseen  Orthonormal patterns over the nodes that other parameters make up for. Only the
 *                prior holds the effects along them, so there its spread is divided out.
 */
matrix scaled_effects_jacobian(matrix free, matrix precision, data vector information,
                               data matrix unseen) {
  int E = cols(free);
  if (E == 0) {
    return free;
  }
  matrix[E, E] root = cholesky_decompose(add_diag(precision, information));
  matrix[E, E] spread = mdivide_left_tri_low(root, identity_matrix(E));
  jacobian += (cols(unseen) - rows(free)) * sum(log(diagonal(root)));
  if (cols(unseen) == 0) {
    return free * spread;
  }
  root = cholesky_decompose(precision);
  matrix[E, E] further = mdivide_left_tri_low(root, identity_matrix(E)) - spread;
  matrix[cols(unseen), E] along = unseen' * free;
  jacobian += -cols(unseen) * sum(log(diagonal(root)));
  return free * spread + unseen * (along * further);
}

/** The same for two modes, which share the ties, so that the smaller side's nodes have more. */
matrix sides_effects_jacobian(matrix free, matrix first_precision, matrix second_precision,
                              data vector information, data int first_side) {
  int N = rows(free);
  int second_side = N - first_side;
  return append_row(scaled_effects_jacobian(free[1 : first_side], first_precision,
                                            information * N / (2.0 * first_side),
                                            rep_matrix(inv_sqrt(first_side), first_side, 1)),
                    scaled_effects_jacobian(free[(first_side + 1) : N], second_precision,
                                            information * N / (2.0 * second_side),
                                            rep_matrix(inv_sqrt(second_side), second_side, 1)));
}

/** What the effects add to an average pair of each layer. The sampled intercept includes it. */
vector mean_effects(matrix effects, data array[,] int layers, data int first_side) {
  int N = rows(effects);
  vector[size(layers)] added = zeros_vector(size(layers));
  if (cols(effects)) {
    row_vector[cols(effects)] means
      = (first_side ? append_col(rep_row_vector(0.5 / first_side, first_side),
                                 rep_row_vector(0.5 / (N - first_side), N - first_side))
                    : rep_row_vector(1.0 / N, N)) * effects;
    for (l in 1 : size(layers)) {
      added[l] = means[layers[l, 2]] + means[layers[l, 2] + layers[l, 1]];
    }
  }
  return added;
}
