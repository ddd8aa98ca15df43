real flip_gain = 0; // the log density at the mirror image, less that at x_missing
for (image in 1 : 2 * (N_flipped > 0)) {
  vector[N] x_all = complete(x, missing, image_of(x_missing, image, flipped, flip_sums));
  flip_gain += (image == 1 ? -1 : 1)
               * (ties_by_path(u, x_all, a, b, rho, use_kernel, tie_counts, non_tie_counts, layers,
                               ties, unobserved, threads)
                  + blocks_log_density(u, x_all, beta, sigma2, tau2, phi / c, sets, members));
}
