// The likelihood of the paper's models. `y` is the network, from data/observed.stan.

/** ties_log_density. The kernel in single precision reads the lists, and gets no counts. */
real ties_term(
    data tuple(array[] vector, array[] vector, tuple(array[] int, array[,] int, array[,] int)) y,
    matrix u, vector x, vector a, vector b, vector rho, data array[] int engine) {
  if (!uses_kernel(engine)) {
    return ties_log_density(pair_distances(u), x, a, b, rho, y.1, y.2);
  }
  if (rows(y.1[1]) == 0) {
    return listed_ties_kernel(u, x, a, b, rho, y.3, threads_of(engine));
  }
  return ties_kernel(u, x, a, b, rho, y.1, y.2);
}

/**
 * The ties and the attribute. They are one term since they share the distances, which the kernel
 * then measures once.
 *
 * @param known    (x, missing): the attribute, and the nodes at which x_missing stands in
 * @param process  (beta, sigma2, tau2, decay)
 */
real ties_and_attribute_term(
    data tuple(array[] vector, array[] vector, tuple(array[] int, array[,] int, array[,] int)) y,
    data tuple(vector, array[] int) known, vector x_missing, matrix u, vector a, vector b,
    vector rho, tuple(real, real, real, real) process, data tuple(array[,] int, array[] int) blocks,
    data vector powers, data array[] int engine) {
  if (uses_kernel(engine) && rows(y.1[1]) > 0) {
    return ties_and_attribute_kernel(u, known.1, known.2, x_missing, a, b, rho, y.1, y.2, process.1,
                                     process.2, process.3, process.4, current_power(powers));
  }
  vector[rows(u)] x = complete(known.1, known.2, x_missing);
  return tempered(ties_term(y, u, x, a, b, rho, engine), powers)
         + gaussian_process_lpdf(x | u, process.1, process.2, process.3, process.4, blocks, engine);
}
