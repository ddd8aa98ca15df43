// The same terms with analytic gradients, defined in kernel/kernel.hpp.

/** ties_log_density(pair_distances(u), x, ...), without the derivative for x */
real ties_kernel(matrix u, vector x, vector a, vector b, vector rho,
                 data array[] vector ties, data array[] vector non_ties);

/** The same in single precision, from the lists of data/network.stan */
real listed_ties_kernel(matrix u, vector x, vector a, vector b, vector rho,
                        data tuple(array[] int, array[,] int, array[,] int) lists, int threads);

/** power * ties_log_density + attribute_log_density, for complete(x, missing, x_missing) */
real ties_and_attribute_kernel(matrix u, data vector x, data array[] int missing, vector x_missing,
                               vector a, vector b, vector rho, data array[] vector ties,
                               data array[] vector non_ties, real beta, real sigma2, real tau2,
                               real decay, real power); // constant

/** blocks_log_density */
real blocks_kernel(matrix u, vector x, real beta, real sigma2, real tau2, real decay,
                   data array[,] int sets, data array[] int members, int threads);

/** mixture_log_density */
real mixture_kernel(matrix u, vector omega, matrix m, vector k);

/** frame_moments */
matrix moments_kernel(matrix u, data vector weight, data matrix axes);
