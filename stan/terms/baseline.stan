/** What the effects add to an average pair of each layer. The sampled baseline includes it. */
vector mean_effects(matrix effects, data array[] int sender, data array[] int receiver,
                    data int first_side) {
  if (cols(effects) == 0) {
    return zeros_vector(size(sender));
  }
  int N = rows(effects);
  row_vector[cols(effects)] means
    = (first_side ? append_col(rep_row_vector(0.5 / first_side, first_side),
                               rep_row_vector(0.5 / (N - first_side), N - first_side))
                  : rep_row_vector(1.0 / N, N)) * effects;
  return (means[sender] + means[receiver])';
}
