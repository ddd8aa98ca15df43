// A cap on nominations. Whoever is at the cap named only their strongest ties: those that pass a
// threshold of their own, which is positive and has a flat prior. It is taken off what they send.
//
// The ties show only what is left, so that is what is sampled. `cells` are these senders' places
// among the roles, column by column.

/** The thresholds are log1p_exp(margins) / 4, so the log Jacobian is that of inv_logit(margins). */
vector cap_margins(vector free, matrix roles, vector baselines, data array[] int cells) {
  if (size(cells) == 0) {
    return free;
  }
  return 4 * (free + to_vector(roles)[cells] + baselines);
}

vector cap_thresholds(vector margins) {
  return log1p_exp(margins) / 4;
}

matrix less_thresholds(matrix roles, vector margins, data array[] int cells) {
  if (size(cells) == 0) {
    return roles;
  }
  vector[num_elements(roles)] lowered = to_vector(roles);
  lowered[cells] = lowered[cells] - cap_thresholds(margins);
  return to_matrix(lowered, rows(roles), cols(roles));
}
