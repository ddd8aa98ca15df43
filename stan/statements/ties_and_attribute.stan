// The log density of the ties and the attribute. There is one image, with all of the share, except
// during a flip.
real power = current_power(powers);
for (image in 1 : 1 + (N_flipped > 0)) {
  real share = image == 1 ? current_power(flip_shares) : 1 - current_power(flip_shares);
  vector[N_missing] x_image = image_of(x_missing, image, flipped, flip_sums);
  if (use_kernel && !single_precision) { // both tiers at once, since they share the distances
    target += share * ties_and_attribute_kernel(u, x, missing, x_image, a, b, rho, tie_counts,
                                                non_tie_counts, beta, sigma2, tau2, phi / c, power);
  } else {
    vector[N] x_all = complete(x, missing, x_image);
    target += share * power * ties_by_path(u, x_all, a, b, rho, use_kernel, tie_counts,
                                           non_tie_counts, layers, ties, unobserved, threads);
    target += share
              * (use_kernel
                 ? blocks_kernel(u, x_all, beta, sigma2, tau2, phi / c, sets, members, threads)
                 : blocks_log_density(u, x_all, beta, sigma2, tau2, phi / c, sets, members));
  }
}
