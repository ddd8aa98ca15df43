// Correlated columns of numbers and ordered answers, with gaps.

/** Each column's spread: a number's own, and 1 for an ordered answer. */
vector one_for_answers(vector number_sd, data array[] int levels) {
  vector[size(levels)] spread = ones_vector(size(levels));
  int n = 0;
  for (c in 1 : size(levels)) {
    if (levels[c] == 0) {
      n += 1;
      spread[c] = number_sd[n];
    }
  }
  return spread;
}

/**
 * Rows that are MultiNormal(0, spread, root root'), with that prior. Their rough posterior spread is
 * divided out of `free`, which avoids a funnel whether the data or the prior holds them.
 *
 * @param sizes  How many observations' worth of information each row has
 */
matrix correlated_jacobian(matrix free, vector spread, matrix root, data vector sizes,
                           vector rest_sd) {
  if (rows(free) == 0) {
    return free;
  }
  matrix[rows(free), cols(free)] log_damping = -0.5 * log1p(sizes * square(spread ./ rest_sd)');
  matrix[rows(free), cols(free)] noise = free .* exp(log_damping);
  jacobian += sum(log_damping) - 0.5 * dot_self(to_vector(noise));
  return noise * diag_pre_multiply(spread, root)';
}

/** `count` rows that sum to zero, from their contrasts, which are one fewer. */
matrix around_zero(matrix contrasts, int count) {
  matrix[count, cols(contrasts)] levels;
  for (c in 1 : (cols(contrasts) * (count > 0))) {
    levels[ : , c] = sum_to_zero_constrain(col(contrasts, c));
  }
  return levels;
}

/**
 * The root of the correlations once each column has some noise of its own. Without it, answers that
 * never contradict each other, as to "Have you ever?" in two waves, drive a correlation to 1.
 */
matrix with_own_shares(matrix root, data vector own_share) {
  matrix[rows(root), cols(root)] shared = diag_pre_multiply(sqrt(1 - own_share), root);
  return cholesky_decompose(add_diag(tcrossprod(shared), own_share));
}

/** @param design  (X, patterns, map_starts, site) */
matrix means(row_vector intercept, matrix slopes, matrix weights, matrix site_levels,
             data tuple(matrix, matrix, array[] int, array[] int) design) {
  int B = cols(design.2);
  matrix[rows(design.1), cols(intercept)] total = rep_matrix(intercept, rows(design.1));
  for (m in 1 : ((size(design.3) - 1) * (B > 0))) {
    int first = design.3[m], last = design.3[m + 1] - 1;
    total[first : last] += design.2[first : last] * weights[((m - 1) * B + 1) : (m * B)];
  }
  if (rows(slopes)) {
    total += design.1 * slopes;
  }
  return rows(site_levels) ? total + site_levels[design.4] : total;
}

/** Centred on zero. */
vector cuts_from(vector gaps) {
  vector[rows(gaps) + 1] cuts = cumulative_sum(append_row(0, gaps));
  return cuts - mean(cuts);
}

/**
 * Each column given those before it. An answer's latent value is put inside its interval by
 * inverting the normal distribution function (Geweke, Hajivassiliou and Keane), so nothing has bounds.
 *
 * @param y     (levels, N_known, known_first, numbers, answers)
 * @param root  The Cholesky factor of the covariance of a row
 * @return      The log density, up to a constant; and the latent values of the missing cells
 */
tuple(real, vector) columns_in_turn(data tuple(array[] int, array[] int, array[,] int,
                                               array[] vector, array[,] int) y,
                                    matrix mu, matrix root, vector gaps, vector luck) {
  int N = rows(mu), C = cols(mu), used_gaps = 0, used_luck = 0, N_filled = 0;
  matrix[N, C] noise = rep_matrix(0, N, C);
  vector[N * C - sum(y.2)] filled;
  real total = 0;
  for (c in 1 : C) {
    int levels = y.1[c], n = y.2[c];
    array[n] int known = y.3[c, 1 : n];
    vector[N] centre = c > 1 ? col(mu, c) + noise[ : , 1 : (c - 1)] * root[c, 1 : (c - 1)]'
                       : col(mu, c);
    if (levels == 0) {
      vector[n] own = (y.4[c, 1 : n] - centre[known]) / root[c, c];
      total += -0.5 * dot_self(own) - n * log(root[c, c]);
      noise[known, c] = own;
    } else {
      vector[levels - 1] cuts = cuts_from(gaps[(used_gaps + 1) : (used_gaps + levels - 2)]);
      for (k in 1 : n) {
        int answer = y.5[c, k];
        real own = centre[known[k]];
        // An interval above the centre is mirrored, since Phi is precise only in its lower tail.
        int is_above = answer == levels || (answer > 1 && cuts[answer - 1] > own);
        real step = is_above ? -root[c, c] : root[c, c];
        real inner = Phi((cuts[answer - is_above] - own) / step);
        real outer = answer == 1 || answer == levels ? 0
                     : Phi((cuts[answer - 1 + is_above] - own) / step);
        total += log(inner - outer);
        if (c < C) {
          real share = Phi(is_above ? -luck[used_luck + k] : luck[used_luck + k]);
          real place = inv_Phi(outer + (inner - outer) * share);
          noise[known[k], c] = is_above ? -place : place;
        }
      }
      used_gaps += levels - 2;
      used_luck += (c < C) * n;
    }
    if (n < N) {
      array[N - n] int unknown = y.3[c, (n + 1) : N];
      vector[N - n] own = segment(luck, used_luck + 1, N - n);
      noise[unknown, c] = own;
      filled[(N_filled + 1) : (N_filled + N - n)] = centre[unknown] + root[c, c] * own;
      used_luck += N - n;
      N_filled += N - n;
    }
  }
  return (total, filled);
}
