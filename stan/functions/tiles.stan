// A large network's likelihood, from a sample of its pairs. docs/reference/sampling.md says why.
//
// Near nodes form blocks of 16. A tile is one node's pairs with the earlier nodes of one block, in
// one layer. Every tile with a tie is taken, and each of the others with a known chance. Such a
// tile also stands for those that were not taken. Each iteration of NUTS gets a new sample.

/**
 * Draws the sample if an iteration has begun, and returns its size: kernel/sample.hpp.
 *
 * @param sample  (controls, seed). There are about `controls` empty tiles for each with a tie
 */
int renew_tiles(data tuple(array[] int, array[,] int, array[,] int) y,
                data tuple(array[] int, int, array[] int, array[] int, array[] int) form,
                data tuple(real, int) sample, int has_waves, matrix u);

/** For each tile: its layer, its chance in millionths, its node, and the others or else zeros. */
array[,] int drawn_tiles();

/** The first value that was given for this tile, which is that at the iteration's start. */
real at_the_start(int tile, real value);

/** The ties of one layer, given its predictor. */
real tiles_log_density(data array[,] int y, matrix eta, int directed, real reciprocity, int layer,
                       data array[,] int tiles) {
  real total = 0;
  for (n in 1 : size(tiles)) {
    array[19] int tile = tiles[n];
    if (tile[1] == layer) {
      real own = 0;
      for (other in tile[4 : size(tile)]) {
        int i = max(tile[3], other), j = min(tile[3], other);
        if (j) {
          own += dyad_log_density(y[i, j], y[j, i], eta[i, j], eta[j, i], directed, reciprocity);
        }
      }
      // The ties expected in the tiles that it stands for. Past 4 they count less, or a rare tile
      // would throw its nodes across the map.
      real others = 1e6 / tile[2] - 1, expected = others * -expm1(own);
      total += own - 4 * asinh(expected / 4);

      // A sample's noise pushes the nodes about, and would swell the map. A spring towards the
      // start, as stiff as that noise's variance, undoes this; exactly so for normal noise.
      if (others > 0) {
        real bounded = expected / hypot(1, expected / 2);
        total += -0.5 * (1 + 1 / others) * square(bounded - at_the_start(n, bounded));
      }
    }
  }
  return total;
}
