/**
 * The ties show only the sum of a main effect and of the nodes' own effects' slope on its feature.
 * So that sum is what is sampled. The change is a shear, and needs no Jacobian.
 */
matrix main_effects(matrix sums, matrix effects, data matrix regression) {
  if (num_elements(sums) == 0 || cols(effects) == 0) {
    return sums;
  }
  return sums - regression * effects;
}

/** Where the features change by layer, a role's slopes go with its own layer's run of them. */
matrix for_own_layers(matrix mains, data array[] int role_layer, int runs) {
  if (runs == 1) {
    return mains;
  }
  int M = rows(mains);
  matrix[M * runs, cols(mains)] spread = rep_matrix(0, M * runs, cols(mains));
  for (r in 1 : cols(mains)) {
    spread[((role_layer[r] - 1) * M + 1) : (role_layer[r] * M), r] = col(mains, r);
  }
  return spread;
}

/**
 * What each node adds to the predictor in each role.
 *
 * @param values  The sites' coefficients, which end with their main effects
 * @param design  (M, features, role_layer, site_starts). The features hold x at its placeholders
 * @param gaps    (missing, their sites)
 * @param filled  How far each missing x lies from its placeholder
 */
matrix role_effects(matrix effects, matrix values,
                    data tuple(int, matrix, array[] int, array[] int) design,
                    data tuple(array[] int, array[] int) gaps, vector filled) {
  int M = design.1, N = rows(effects), R = size(design.3), before = cols(values) - M * R;
  if (M == 0) {
    return cols(effects) ? effects : rep_matrix(0, N, R);
  }
  matrix[N, R] explained;
  for (s in 1 : rows(values)) {
    int first = design.4[s], last = design.4[s + 1] - 1;
    matrix[M, R] mains = to_matrix(sub_row(values, s, before + 1, M * R), M, R);
    explained[first : last] = design.2[first : last]
                              * for_own_layers(mains, design.3, cols(design.2) %/% M);
  }
  if (rows(filled)) {
    for (r in 1 : R) {
      explained[gaps.1, r] = explained[gaps.1, r]
                             + filled .* values[gaps.2, before + (r - 1) * M + 1];
    }
  }
  if (cols(effects) == 0) {
    return explained;
  }
  return effects + explained;
}
