// Layers or waves with maps of their own. Each coordinate of each node takes independent normal
// steps, and row l of `steps` says which of them lead to layer l: its own, or all up to its wave.
// The shared map is the mean of the layers' maps, so only their L - 1 contrasts are sampled.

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
  int L = rows(contrasts);
  return to_matrix(rep_matrix(to_vector(w), L) + departures * contrasts', rows(w), L * cols(w));
}
