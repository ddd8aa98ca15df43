"""Whether default fits converge, and on the right map."""
