/**
 * The weights of one layer: given a tie, the level of its weight is an ordered logit in the
 * predictor.
 *
 * @param y  From layer_outcomes
 */
real weights_log_density(data array[,] int y, matrix eta, real slope, vector cuts) {
  real total = 0;
  for (i in 1 : rows(eta)) {
    for (j in 1 : rows(eta)) {
      if (y[i, j] > 1) {
        total += ordered_logistic_lpmf(y[i, j] - 1 | slope * eta[i, j], cuts);
      }
    }
  }
  return total;
}

/** The prior of the cuts that each layer uses. */
real normal_cuts_lpdf(matrix cuts, data real spread, data array[] int levels) {
  real total = 0;
  for (l in 1 : size(levels)) {
    if (levels[l]) {
      total += normal_lpdf(cuts[l, 1 : (levels[l] - 1)] | 0, spread);
    }
  }
  return total;
}

// A layer with weights has an entry for each level: its slope, its first cut, and the logs of the
// steps to the other cuts.

vector weight_slopes(vector free, data array[] int levels) {
  vector[size(levels)] slopes = zeros_vector(size(levels));
  int used = 0;
  for (l in 1 : size(levels)) {
    if (levels[l]) {
      slopes[l] = free[used + 1];
      used += levels[l];
    }
  }
  return slopes;
}

matrix ordered_cuts_jacobian(vector free, data array[] int levels, int most_cuts) {
  matrix[size(levels), most_cuts] cuts = rep_matrix(0, size(levels), most_cuts);
  int used = 0;
  for (l in 1 : size(levels)) {
    if (levels[l]) {
      vector[levels[l] - 2] steps = positives_jacobian(part(free, {used + 3, used + levels[l]}));
      cuts[l, 1 : (levels[l] - 1)] = cumulative_sum(append_row(free[used + 2], steps))';
      used += levels[l];
    }
  }
  return cuts;
}
