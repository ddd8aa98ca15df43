/**
 * What reciprocity adds to the log probability of a pair's two outcomes. It multiplies the mutual
 * outcome by exp(reciprocity) and normalises. A direction that was not observed is summed out.
 */
real reciprocity_log_factor(int y_out, int y_back, real eta_out, real eta_back, real reciprocity) {
  real log_p_out = log_Phi(eta_out);
  real log_p_back = log_Phi(eta_back);
  // The probability of a mutual tie without reciprocity: before and after seeing the outcomes.
  real before = exp(log_p_out + log_p_back);
  real after = (y_out < 0 ? exp(log_p_out) : y_out > 0)
               * (y_back < 0 ? exp(log_p_back) : y_back > 0);
  return log1p(after * expm1(reciprocity)) - log1p(before * expm1(reciprocity));
}

/** `values` in the `chosen` layers, and zero in the others. */
vector in_layers(vector values, data array[] int chosen, int L) {
  vector[L] all_layers = zeros_vector(L);
  all_layers[chosen] = values;
  return all_layers;
}
