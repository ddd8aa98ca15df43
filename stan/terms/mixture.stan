// The scale of the positions' mixture, whose density is that of functions/mixture.stan.

/** A positive number whose prior is that of its square. */
real root_jacobian(real free) {
  jacobian += 2 * free;
  return exp(free);
}
