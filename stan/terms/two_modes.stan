// Two modes: the second side's node effects have spreads of their own.

/** scaled_effects_jacobian by side. They share the ties, so the smaller side's nodes have more. */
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
