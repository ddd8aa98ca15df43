// Drawing the pairs that stand for all in one iteration: see functions/tiles.stan.
//
// Any chances give an unbiased likelihood. These give little noise: they follow the two sides'
// numbers of ties, and the rate of ties between blocks that are as far apart on the present map.
#pragma once

#include <cstdint>
#include <map>
#include <random>

#include "blocks_of_nodes.hpp"
#include "derivatives.hpp"

namespace lpjmm {

struct Tile {
  int layer, row, block;  // the row is a place in the order
  int millionths;         // its chance
  std::uint16_t ties;     // a bit for each of its pairs that may have one
};

class TileDrawer {
 public:
  // `z` and `weights` are by place. With two modes, only pairs across `first_side` are wanted.
  TileDrawer(const Points& z, std::vector<float> weights, int first_side)
      : nodes_(z.cols()), blocks_((nodes_ + TILE - 1) / TILE), first_side_(first_side),
        weights_(std::move(weights)), totals_(blocks_), most_(blocks_) {
    Eigen::ArrayXXf centres = Eigen::ArrayXXf::Zero(blocks_, z.rows());
    for (int i = 0; i < nodes_; ++i) {
      centres.row(i / TILE) += z.col(i).array().transpose() / std::min(TILE, nodes_ - i / TILE * TILE);
      totals_[i / TILE] += weights_[i];
      most_[i / TILE] = std::max(most_[i / TILE], weights_[i]);
    }
    rings_.resize(blocks_);
    for (int later = first_side / TILE; later < blocks_; ++later) {
      const int count = first_side ? (first_side + TILE - 1) / TILE : later + 1;
      Eigen::ArrayXf distances = Eigen::ArrayXf::Zero(count);
      for (int k = 0; k < z.rows(); ++k) distances += (centres.col(k).head(count) - centres(later, k)).square();
      distances = distances.sqrt();
      rings_[later].resize(count);
      for (int earlier = 0; earlier < count; ++earlier) {
        rings_[later][earlier] = std::min(distances[earlier] / RING_WIDTH, RINGS - 1.0f);
        mass_[rings_[later][earlier]] += totals_[later] * totals_[earlier] / (1 + (later == earlier));
      }
    }
  }

  // Both lists have rising pairs of a later place and an earlier, and `sure` holds the `ties`.
  void draw(int layer, const std::vector<std::pair<int, int>>& ties,
            const std::vector<std::pair<int, int>>& sure, double controls, std::mt19937_64& rng,
            std::vector<Tile>& tiles) const {
    std::vector<float> rates(RINGS, 0.5);
    for (const auto [row, other] : ties) ++rates[rings_[row / TILE][other / TILE]];
    for (int ring = 0; ring < RINGS; ++ring) rates[ring] *= controls / (mass_[ring] + 1e-9);
    const auto luck = [&] { return ((rng() >> 11) + 0.5) * 0x1p-53; };
    const float anywhere = ANYWHERE / blocks_;
    std::vector<Tile> rows[TILE];
    auto next = sure.begin();
    double wait = -std::log(luck());

    for (int later = first_side_ / TILE; later < blocks_; ++later) {
      for (int block = 0; block < int(rings_[later].size()); ++block) {
        const float rate = totals_[block] * rates[rings_[later][block]];
        const auto offer = [&](int member, double chance_so_far) {
          const int row = later * TILE + member;
          if (row >= nodes_ || row < first_side_ || row <= block * TILE) return;
          const int millionths = 1e6f * std::min(weights_[row] * rate + anywhere, 1.0f);
          if (1e6 * luck() * chance_so_far < millionths) {
            rows[member].push_back({layer, row, block, millionths, 0});
          }
        };
        const float bound = most_[later] * rate + anywhere;
        if (bound > 0.25f) {
          for (int member = 0; member < TILE; ++member) offer(member, 1);
          continue;
        }
        // Rare ones are the events of a Poisson process, so that the rest cost nothing.
        const double hazard = 1.16 * bound;  // -log(1 - bound) is less
        while (wait < TILE * hazard) {
          const int member = std::min<int>(wait / hazard, TILE - 1);
          offer(member, -std::expm1(-hazard));
          wait = (member + 1) * hazard - std::log(luck());
        }
        wait -= TILE * hazard;
      }

      for (int member = 0, row = later * TILE; member < TILE; ++member, ++row) {
        auto drawn = rows[member].begin();
        for (; next != sure.end() && next->first == row; ++next) {
          const int block = next->second / TILE;
          for (; drawn != rows[member].end() && drawn->block <= block; ++drawn) {
            if (drawn->block < block) tiles.push_back(*drawn);
          }
          const bool is_known = !tiles.empty() && tiles.back().layer == layer &&
                                tiles.back().row == row && tiles.back().block == block;
          if (!is_known) tiles.push_back({layer, row, block, 1000000, 0});
          tiles.back().ties |= 1 << next->second % TILE;
        }
        tiles.insert(tiles.end(), drawn, rows[member].end());
        rows[member].clear();
      }
    }
  }

 private:
  static constexpr int RINGS = 64;
  static constexpr float RING_WIDTH = 0.15;  // about in units of the predictor
  static constexpr float ANYWHERE = 8;       // tiles for each node, however far off they lie

  int nodes_, blocks_, first_side_;
  std::vector<float> weights_, totals_, most_;  // by place, and the last two by block
  std::vector<std::vector<std::uint8_t>> rings_;  // of distance, by later and earlier block
  double mass_[RINGS] = {};
};

class Sample {
 public:
  std::vector<int> order;  // the node at each place
  std::vector<Tile> tiles;
  std::map<int, double> at_the_start;  // by tile, for plain Stan

  // Whether it was drawn anew. An iteration of NUTS begins by taking the gradient again at a point
  // of the one before, and nothing else repeats a point.
  template <typename U>
  bool keep_up(const IntRows& ties, const std::vector<int>& map_of, int first_side,
               const std::tuple<double, int>& settings, bool has_waves, const U& u) {
    if (!std::get<0>(settings)) return false;
    const std::pair point(value_of(u(0, 0)), value_of(u(u.rows() - 1, u.cols() - 1)));
    const bool repeats = stan::is_var<stan::return_type_t<U>>::value &&
                         std::count(visited_.begin(), visited_.end(), point);
    const bool is_due = order.empty() || repeats;
    if (is_due) {
      if (order.empty()) rng_.seed(std::get<1>(settings));
      const Points z = value_of(u).transpose().template cast<float>();
      if (!z.allFinite()) throw std::domain_error("The positions are not finite.");
      draw(ties, map_of, first_side, std::get<0>(settings), has_waves, z);
      visited_.clear();
      at_the_start.clear();
    }
    visited_.push_back(point);
    return is_due;
  }

 private:
  void draw(const IntRows& ties, const std::vector<int>& map_of, int first_side, double controls,
            bool has_waves, const Points& maps) {
    const int nodes = maps.cols(), dims = maps.rows() / *std::max_element(map_of.begin(), map_of.end());
    order.resize(nodes);
    std::iota(order.begin(), order.end(), 0);
    order_nearby(maps, order.data(), first_side);
    order_nearby(maps, order.data() + first_side, nodes - first_side);
    std::vector<int> places(nodes);
    for (int place = 0; place < nodes; ++place) places[order[place]] = place;
    const auto pairs_in = [&](int layer) {  // or in all
      std::vector<std::pair<int, int>> pairs;
      for (const auto& tie : ties) {
        const auto [low, high] = std::minmax(places[tie[1] - 1], places[tie[2] - 1]);
        if (layer < 0 || tie[0] == layer + 1) pairs.emplace_back(high, low);
      }
      std::sort(pairs.begin(), pairs.end());
      return pairs;
    };

    tiles.clear();
    for (int layer = 0; layer < int(map_of.size()); ++layer) {
      const auto pairs = pairs_in(layer);
      std::vector<float> weights(nodes, 0.6f * (pairs.size() + 1) / nodes);  // even without a tie
      for (const auto [row, other] : pairs) ++weights[row], ++weights[other];
      Points z(dims, nodes);
      for (int i = 0; i < nodes; ++i) z.col(i) = maps.col(order[i]).segment((map_of[layer] - 1) * dims, dims);
      // An earlier tie is likely to last, wherever it lies.
      TileDrawer(z, weights, first_side).draw(layer, pairs, has_waves ? pairs_in(-1) : pairs, controls, rng_, tiles);
    }
  }

  std::vector<std::pair<double, double>> visited_;
  std::mt19937_64 rng_;
};

inline Sample the_sample;  // a process samples one network

}  // namespace lpjmm

template <typename Y, typename Form, typename Settings, typename U>
int renew_tiles(const Y& y, const Form& form, const Settings& settings, int has_waves, const U& u,
                std::ostream*) {
  lpjmm::the_sample.keep_up(std::get<1>(y), std::get<0>(form), std::get<1>(form), settings, has_waves, u);
  return lpjmm::the_sample.tiles.size();
}

template <typename Value>
stan::return_type_t<Value> at_the_start(int tile, const Value& value, std::ostream*) {
  return lpjmm::the_sample.at_the_start.emplace(tile, lpjmm::value_of(value)).first->second;
}

inline lpjmm::IntRows drawn_tiles(std::ostream*) {
  using namespace lpjmm;
  const auto& order = the_sample.order;
  IntRows rows;
  for (const Tile& tile : the_sample.tiles) {
    auto& row = rows.emplace_back(std::vector{tile.layer + 1, tile.millionths, order[tile.row] + 1});
    for (int j = tile.block * TILE; j < (tile.block + 1) * TILE; ++j) {
      row.push_back(j < tile.row ? order[j] + 1 : 0);
    }
  }
  return rows;
}
