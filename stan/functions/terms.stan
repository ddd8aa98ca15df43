// The terms that all model blocks name. Each is the plain function that defines it, or its twin in
// C++. `engine` is {use_kernel, threads}.

int uses_kernel(data array[] int engine) {
  return engine[1];
}

int threads_of(data array[] int engine) {
  return engine[2];
}

/** The positions, each from a mixture of round normals. */
real normal_mixture_lpdf(matrix u, vector omega, matrix m, vector k, data array[] int engine) {
  return uses_kernel(engine) ? mixture_kernel(u, omega, m, k)
                             : mixture_log_density(u, omega, m, k);
}

/** The attribute, a Gaussian process over the positions. `blocks` is (sets, members). */
real gaussian_process_lpdf(vector x, matrix u, real beta, real sigma2, real tau2, real decay,
                           data tuple(array[,] int, array[] int) blocks, data array[] int engine) {
  if (uses_kernel(engine)) {
    return blocks_kernel(u, x, beta, sigma2, tau2, decay, blocks.1, blocks.2, threads_of(engine));
  }
  return blocks_log_density(u, x, beta, sigma2, tau2, decay, blocks.1, blocks.2);
}

matrix moments_of(matrix u, data vector weight, data matrix axes, data array[] int engine) {
  return uses_kernel(engine) ? moments_kernel(u, weight, axes) : frame_moments(u, weight, axes);
}

/** Holds the centre, size and orientation of u. */
real frame_term(matrix u, data vector weight, data matrix axes, data real radius,
                data array[] int engine) {
  return frame_log_density(moments_of(u, weight, axes, engine), weight, radius);
}

/** Holds only the centre and size. Among many dimensions, the few of rotation cost NUTS little. */
real centre_and_size_term(matrix u, data vector weight, data real radius, data array[] int engine) {
  return centre_and_size_log_density(moments_of(u, weight, rep_matrix(0, 0, rows(u)), engine),
                                     weight, radius);
}
