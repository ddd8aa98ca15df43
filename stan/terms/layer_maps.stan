// Layers or waves with maps of their own. Each coordinate of each node takes independent normal
// steps, and a row of `steps` says which of them lead to that map: its own, or all up to its wave.
// The shared map is the mean of these maps, so only their contrasts are sampled.

/** The precision of one coordinate's contrasts, given each step's standard deviation. */
matrix departures_precision(vector spreads, data matrix steps, data matrix contrasts) {
  if (rows(spreads) == 0) {
    return rep_matrix(0, 0, 0);
  }
  return inverse_spd(tcrossprod(diag_post_multiply(contrasts' * steps, spreads)));
}

/** The layers' maps side by side, or just w. `departures` has a row for each entry of w. */
matrix layer_maps(matrix w, matrix departures, data matrix contrasts) {
  if (cols(departures) == 0) {
    return w;
  }
  int n = rows(contrasts);
  return to_matrix(rep_matrix(to_vector(w), n) + departures * contrasts', rows(w), n * cols(w));
}
