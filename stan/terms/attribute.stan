/** (beta, sigma2, tau2, phi) of functions/attribute.stan. Placeholders if `free` is empty. */
tuple(real, real, real, real) process_jacobian(vector free, data real phi_lower,
                                               data real phi_upper) {
  if (rows(free) == 0) {
    return (0.0, 1.0, 1.0, 0.0);
  }
  real sigma2 = positive_jacobian(free[2]);
  real tau2 = positive_jacobian(free[3]);
  return (free[1], sigma2, tau2, phi_lower + (phi_upper - phi_lower) * share_jacobian(free[4]));
}
