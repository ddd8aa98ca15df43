/** log p(position, group = h) for each group, given weights omega, means m and variances k. */
vector group_log_densities(row_vector position, vector omega, matrix m, vector k) {
  vector[rows(omega)] joint = log(omega);
  for (h in 1 : rows(omega)) {
    joint[h] += normal_lpdf(position | m[h], sqrt(k[h]));
  }
  return joint;
}

/** The mixture tier, with the memberships summed out. */
real mixture_log_density(matrix u, vector omega, matrix m, vector k) {
  real total = 0;
  for (i in 1 : rows(u)) {
    total += log_sum_exp(group_log_densities(u[i], omega, m, k));
  }
  return total;
}

/** Memberships from their exact conditional distribution. */
array[] int groups_rng(matrix u, vector omega, matrix m, vector k) {
  matrix[rows(u), rows(omega)] joint;
  for (h in 1 : rows(omega)) {
    joint[ : , h] = log(omega[h]) - 0.5 * cols(u) * log(k[h])
                    - rows_dot_self(u - rep_matrix(m[h], rows(u))) / (2 * k[h]);
  }
  array[rows(u)] int group;
  for (i in 1 : rows(u)) {
    group[i] = categorical_logit_rng(joint[i]');
  }
  return group;
}
