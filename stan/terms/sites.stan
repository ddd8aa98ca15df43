// Sites, such as classes: each has its own map, and coefficients that vary around their average.
//
// The coefficients of one site are a row of `values`, in runs of one for each layer: a, the slopes,
// reciprocity and theta. The main effects follow. One network is a single site, and nothing varies.
//
// What is sampled is the average over these sites, and the regression on their columns. So the
// deviations are what those leave over. The rest of the noise meets only its prior, and says how
// far the mean of all possible sites lies from the average of these: see sites.py.

/**
 * The part of each column that the average and the regression stand for.
 *
 * @param design       1, and then the sites' columns
 * @param regressions  For each coefficient, the least squares over the sites that can tell of it
 */
matrix explained_part(matrix noise, data matrix design, data array[] matrix regressions) {
  matrix[cols(design), cols(noise)] slopes;
  for (q in 1 : cols(noise)) {
    slopes[ : , q] = regressions[q] * col(noise, q);
  }
  return design * slopes;
}

/**
 * Standard normal noise, from coordinates in which its rough posterior spread is divided out.
 * `spread` has either sign, which leaves it no boundary or funnel at zero.
 *
 * @param tells    1 where a site can tell of a coefficient, and otherwise 0
 * @param freedom  The number of those sites, less the rank of the regression
 */
matrix site_noise_jacobian(matrix free, vector spread, data vector information, data matrix design,
                           data array[] matrix regressions, data matrix tells,
                           data vector freedom) {
  if (cols(free) == 0) {
    return free;
  }
  vector[cols(free)] damping = inv_sqrt(1 + information .* square(spread));
  jacobian += dot_product(freedom, log(damping));
  return free + diag_post_multiply(tells .* (free - explained_part(free, design, regressions)),
                                   damping - 1);
}

/** The sites' columns explain the first few coefficients: one for each column of `effects`. */
matrix site_deviations(matrix noise, vector spread, matrix effects, data matrix design,
                       data array[] matrix regressions) {
  if (cols(noise) == 0) {
    return noise;
  }
  matrix[rows(noise), cols(noise)] deviations
    = diag_post_multiply(noise - explained_part(noise, design, regressions), spread);
  if (rows(effects)) {
    deviations[ : , 1 : cols(effects)] = deviations[ : , 1 : cols(effects)]
                                         + design[ : , 2 : ] * effects;
  }
  return deviations;
}

/**
 * Each site's coefficients. The deviation of a is that of an average pair whose nodes are `reach`
 * apart. So a slope rests on comparisons within sites alone, and says little about density.
 *
 * @param average  (a, slopes, reciprocity, theta, mains)
 * @param varying  The column of each deviation. Those of positive thetas are on the log scale
 * @param typical  The features of an average pair, with a row for each site in each layer
 */
matrix site_coefficients(tuple(vector, matrix, vector, vector, matrix) average, matrix deviations,
                         real reach, data array[] int varying, data array[] int positive,
                         data matrix typical) {
  int S = rows(deviations), L = rows(average.1), before_theta = L * (2 + cols(average.2));
  matrix[S, before_theta + L + num_elements(average.5)] values
    = rep_matrix(append_row(append_row(append_row(average.1, to_vector(average.2)),
                                       append_row(average.3, average.4)), to_vector(average.5))', S);
  if (S == 1) {
    return values;
  }
  values[ : , varying] = values[ : , varying] + deviations;
  for (l in positive) {
    values[ : , before_theta + l] = average.4[l] * exp(col(values, before_theta + l) - average.4[l]);
  }
  for (l in 1 : L) {
    vector[S] a = col(values, l) + reach * (col(values, before_theta + l) - average.4[l]);
    for (n in 1 : cols(typical)) {
      vector[S] w = sub_col(typical, (l - 1) * S + 1, n, S);
      a += average.2[l, n] * mean(w) - col(values, n * L + l) .* w;
    }
    values[ : , l] = a;
  }
  return values;
}

/** (a, slopes, rho, reciprocity, weight_slope, cuts) as network_log_density takes them. */
tuple(vector, matrix, vector, vector, vector, matrix) layers_by_site(matrix values, int slopes,
                                                                     real c, vector weight_slope,
                                                                     matrix cuts) {
  int L = rows(weight_slope), n = rows(values) * L;
  vector[num_elements(values)] cells = to_vector(values);
  return (head(cells, n), to_matrix(segment(cells, n + 1, n * slopes), n, slopes),
          segment(cells, n * (slopes + 2) + 1, n) / c, segment(cells, n * (slopes + 1) + 1, n),
          weight_slope, cuts);
}

/** Each site's run of `mass`, as shares. */
vector shares_by_site(vector mass, int S) {
  int H = rows(mass) %/% S;
  vector[S * H] omega;
  for (s in 1 : S) {
    vector[H] own = segment(mass, (s - 1) * H + 1, H);
    omega[((s - 1) * H + 1) : (s * H)] = own / sum(own);
  }
  return omega;
}

/** Each site's positions follow a mixture of its own, with the variances k. */
real site_mixtures_lpdf(matrix u, vector omega, matrix m, vector k, data array[] int starts,
                        data array[] int engine) {
  int S = size(starts) - 1, H = rows(k);
  vector[S] totals;
  for (s in 1 : S) {
    matrix[starts[s + 1] - starts[s], cols(u)] own_u = u[starts[s] : (starts[s + 1] - 1)];
    vector[H] own_omega = segment(omega, (s - 1) * H + 1, H);
    matrix[H, cols(u)] own_m = m[((s - 1) * H + 1) : (s * H)];
    totals[s] = normal_mixture_lpdf(own_u | own_omega, own_m, k, engine);
  }
  return sum(totals);
}

/** The components are numbered on from site to site. */
array[] int site_groups_rng(matrix u, vector omega, matrix m, vector k, data array[] int starts) {
  int H = rows(k);
  array[rows(u)] int group;
  for (s in 1 : (size(starts) - 1)) {
    int before = (s - 1) * H;
    array[starts[s + 1] - starts[s]] int own
      = groups_rng(u[starts[s] : (starts[s + 1] - 1)], segment(omega, before + 1, H),
                   m[(before + 1) : (before + H)], k);
    for (i in 1 : size(own)) {
      group[starts[s] + i - 1] = before + own[i];
    }
  }
  return group;
}
