// Transformed data of the paper's models. y is the network: each pair's counts of ties and of
// non-ties, which serve directed, undirected and missing pairs alike, and then the lists.
int N_pairs = use_kernel && single_precision ? 0 : choose(N, 2);
tuple(array[L] vector[N_pairs], array[L] vector[N_pairs],
      tuple(array[L] int, array[N_ties, 4] int, array[N_unobserved, 4] int)) y;
if (N_pairs > 0) {
  (y.1, y.2) = count_pairs(N, directed, ties, unobserved);
}
y.3 = (directed, ties, unobserved);
array[2] int engine = {use_kernel, threads};
