// Waves: the effect of a pair's tie in the wave before, a covariate that differs by layer.

/** With a last column for the earlier tie, which only the `later` layers have. */
matrix with_persistence(matrix slopes, vector persistence, data array[] int later) {
  if (rows(persistence) == 0) {
    return slopes;
  }
  return append_col(slopes, in_layers(persistence, later, rows(slopes)));
}
