/** log Phi(t), with a value and derivative that hold far into both tails. */
real log_Phi(real t) {
  // Stan's std_normal_lcdf only approximates its derivative.
  if (t > 0) {
    return log1m(0.5 * erfc(t / sqrt2()));
  }
  if (t > -30) {
    return log(0.5 * erfc(-t / sqrt2()));
  }
  real s = inv_square(t);
  return std_normal_lpdf(t |) - log(-t) + log1m(s * (1 - 3 * s * (1 - 5 * s * (1 - 7 * s))));
}

/** Distances between rows, for the pairs (2,1), (3,1), (3,2), (4,1), ... */
vector pair_distances(matrix u) {
  vector[choose(rows(u), 2)] d;
  int p = 0;
  for (i in 2 : rows(u)) {
    for (j in 1 : (i - 1)) {
      real squared = squared_distance(u[i], u[j]);
      p += 1;
      d[p] = squared > 0 ? sqrt(squared) : 0; // coincident nodes get a zero gradient, not NaN
    }
  }
  return d;
}

/** The place of a pair in pair_distances. */
int pair_place(int i, int j) {
  return choose(max(i, j) - 1, 2) + min(i, j);
}

/** From the lists of data/network.stan, each layer's ties and non-ties by pair: 0, 1 or 2. */
tuple(array[] vector, array[] vector) count_pairs(int N, array[] int directed, array[,] int ties,
                                                  array[,] int unobserved) {
  array[size(directed)] vector[choose(N, 2)] ones;
  array[size(directed)] vector[choose(N, 2)] zeros;
  for (l in 1 : size(directed)) {
    ones[l] = zeros_vector(choose(N, 2));
    zeros[l] = rep_vector(1 + directed[l], choose(N, 2));
  }
  for (tie in ties) {
    int layer = tie[1], pair = pair_place(tie[2], tie[3]);
    ones[layer, pair] += 1;
    zeros[layer, pair] -= 1;
  }
  for (run in unobserved) {
    int layer = run[1], source = run[2], first = run[3], last = run[4];
    for (target_node in first : last) {
      zeros[layer, pair_place(source, target_node)] -= 1;
    }
  }
  return (ones, zeros);
}

/**
 * The probit tier: a tie in layer l has probability Phi(a_l + b_l |x_i - x_j| - rho_l d_ij).
 *
 * @param d         Distances, from pair_distances
 * @param ties      Ties observed in each layer and pair: 0, 1 or 2
 * @param non_ties  The same for absent ties; a missing pair has neither
 */
real ties_log_density(vector d, vector x, vector a, vector b, vector rho,
                      data array[] vector ties, data array[] vector non_ties) {
  real total = 0;
  int p = 0;
  for (i in 2 : rows(x)) {
    for (j in 1 : (i - 1)) {
      p += 1;
      for (l in 1 : rows(a)) {
        real eta = a[l] + b[l] * abs(x[i] - x[j]) - rho[l] * d[p];
        if (ties[l, p] > 0) {
          total += ties[l, p] * log_Phi(eta);
        }
        if (non_ties[l, p] > 0) {
          total += non_ties[l, p] * log_Phi(-eta);
        }
      }
    }
  }
  return total;
}
