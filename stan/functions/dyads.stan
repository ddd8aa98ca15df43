/**
 * A layer among the N nodes after the first `before`, as a matrix: 0 for a non-tie, -1 for a pair
 * that is not observed, and for a tie 1 plus the level of its weight. See data/network.stan.
 */
array[,] int layer_outcomes(int before, int N, int l, data array[,] int ties,
                            data array[,] int unobserved) {
  array[N, N] int y = rep_array(0, N, N);
  for (run in unobserved) {
    int layer = run[1], source = run[2] - before, first = run[3] - before, last = run[4] - before;
    if (layer == l && source >= 1 && source <= N) {
      y[source, first : last] = rep_array(-1, last - first + 1);
    }
  }
  for (tie in ties) {
    int layer = tie[1], source = tie[2] - before, target_node = tie[3] - before, level = tie[4];
    if (layer == l && source >= 1 && source <= N) {
      y[source, target_node] = 1 + level;
    }
  }
  return y;
}

/** The log probability of one outcome, which is zero if it was not observed. */
real outcome_log_density(int y, real eta) {
  return y < 0 ? 0 : log_Phi(y > 0 ? eta : -eta);
}

/** The same for a pair's two outcomes. In an undirected layer only the first counts. */
real dyad_log_density(int y_out, int y_back, real eta_out, real eta_back, int directed,
                      real reciprocity) {
  if (!directed) {
    return outcome_log_density(y_out, eta_out);
  }
  return outcome_log_density(y_out, eta_out) + outcome_log_density(y_back, eta_back)
         + reciprocity_log_factor(y_out, y_back, eta_out, eta_back, reciprocity);
}

/** The ties of one layer, given its predictor. An undirected layer has only its lower triangle. */
real layer_log_density(data array[,] int y, matrix eta, int directed, real reciprocity) {
  real total = 0;
  for (i in 2 : rows(eta)) {
    for (j in 1 : (i - 1)) {
      total += dyad_log_density(y[i, j], y[j, i], eta[i, j], eta[j, i], directed, reciprocity);
    }
  }
  return total;
}
