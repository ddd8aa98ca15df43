/** sender[i] + receiver[j] for every pair. */
matrix activity(vector sender, vector receiver) {
  return rep_matrix(sender, rows(sender)) + rep_matrix(receiver', rows(sender));
}

/**
 * The covariance of one node's effects. Each has its own spread, and all share a correlation.
 * A directed layer's two effects have the share `layer_share` of what remains in common too.
 */
matrix effect_covariance(vector spread, real correlation, real layer_share,
                         data array[] int sender, data array[] int receiver) {
  int E = rows(spread);
  matrix[E, E] R = add_diag(rep_matrix(correlation, E, E), 1 - correlation);
  for (l in 1 : size(sender)) {
    if (E && sender[l] != receiver[l]) {
      R[sender[l], receiver[l]] += (1 - correlation) * layer_share;
      R[receiver[l], sender[l]] += (1 - correlation) * layer_share;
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
