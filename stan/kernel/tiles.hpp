// A plan that visits a sample of tiles, in place of all pairs: see functions/tiles.stan.
#pragma once

#include "sample.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace lpjmm {

constexpr int SLICES_OF_TILES = 4;  // few, since each has a copy of all the nodes

// NUTS makes and frees many vectors as long as the parameters. Getting each from the system anew
// would cost more than the likelihood.
inline void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
#endif
}

// A batch has the tiles of one layer, since each layer has a sample of its own.
inline void divide_tiles(Plan& plan, const Sample& sample) {
  keep_freed_memory();
  plan.size_up(sample.order.size(), TILE);
  plan.order = sample.order;
  for (int place = 0; place < plan.nodes; ++place) plan.places[plan.order[place]] = place;
  auto& batches = plan.batches;
  for (const Tile& tile : sample.tiles) {
    const bool fits = !batches.empty() && batches.back().cells + TILE <= BATCH_CELLS;
    if (!fits || batches.back().layer != tile.layer) batches.emplace_back().layer = tile.layer;
    Batch& batch = batches.back();
    if (tile.millionths < 1000000) batch.sampled.push_back({batch.cells, float(1e6 / tile.millionths - 1)});
    batch.may_be_tied.push_back(tile.ties);
    batch.add(tile.row, tile.block * TILE, TILE);
  }
  plan.most_cells = BATCH_CELLS;
  for (int slice = 0; slice <= SLICES_OF_TILES; ++slice) {
    plan.slice_starts.push_back(slice * batches.size() / SLICES_OF_TILES);
  }
}

}  // namespace lpjmm
