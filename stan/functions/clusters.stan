// In a large network, the sampled centre of each cluster of nodes is multiplied by a gain, so that
// whole clusters move faster. The map is linear, and needs no Jacobian. There may be no clusters.

/** Each node's cluster, the nodes cluster by cluster, where each starts among those, and the gains. */
tuple(array[] int, array[] int, array[] int, vector) listed_clusters(array[] int cluster,
                                                                     vector gain) {
  array[rows(gain) + 1] int sizes = append_array({1}, rep_array(0, rows(gain)));
  for (own in cluster) {
    sizes[own + 1] += 1;
  }
  return (cluster, sort_indices_asc(cluster), cumulative_sum(sizes), gain);
}

matrix shifted(matrix u, data tuple(array[] int, array[] int, array[] int, vector) clusters) {
  if (rows(clusters.4) == 0) {
    return u;
  }
  matrix[rows(clusters.4), cols(u)] shifts;
  for (n in 1 : rows(shifts)) {
    int first = clusters.3[n], count = clusters.3[n + 1] - first;
    shifts[n] = rep_row_vector((clusters.4[n] - 1) / count, count)
                * u[segment(clusters.2, first, count)];
  }
  return u + shifts[clusters.1];
}
