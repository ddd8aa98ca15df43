// Waves: the effect of a pair's tie in the wave before, a covariate that differs by layer.

/** With a last column for the earlier tie, which the first wave lacks. */
matrix with_persistence(matrix slopes, vector persistence) {
  if (rows(persistence) == 0) {
    return slopes;
  }
  return append_col(slopes, append_row(0, persistence));
}
