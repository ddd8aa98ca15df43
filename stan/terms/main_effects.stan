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

/** What each node adds to the predictor in each role. The features hold x at its placeholders. */
matrix role_effects(matrix effects, matrix mains, data matrix features, data vector x,
                    data array[] int missing, vector x_missing) {
  if (rows(mains) == 0) {
    return effects;
  }
  matrix[rows(features), cols(mains)] explained = features * mains;
  if (size(missing)) {
    explained[missing] = explained[missing] + (x_missing - x[missing]) * mains[1];
  }
  if (cols(effects) == 0) {
    return explained;
  }
  return effects + explained;
}
