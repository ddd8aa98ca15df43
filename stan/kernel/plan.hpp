// One site of the extended model's network, arranged once for the kernel, and the state of one gradient.
//
// Pairs are visited in batches of whole rows, i > j, that fit the first-level cache. Nothing is kept
// for a pair unless it differs from most of its batch, which are non-ties or else unobserved.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "lanes.hpp"
#include "workspace.hpp"

namespace lpjmm {

using Floats = Array<float>;
using IntRows = std::vector<std::vector<int>>;

constexpr int BATCH_CELLS = 768;
constexpr int ROWS_IN_A_SLICE = 125;  // on average
constexpr int MOST_DIMS = 10;

// Rows are padded with unobserved pairs, to a whole number of vectors.
inline int padded_row(int count, int unit) { return (count + unit - 1) & -unit; }

// One layer in one batch. Places count from the batch's start, and the direction j -> i follows
// all of i -> j. A sign is 1 for a tie, -1 for a non-tie and 0 for a pair that is not observed.
struct Outcomes {
  float usual_sign;
  std::vector<int> ties, unusual;  // the latter have the other of the signs -1 and 0
  std::vector<int> weighted, levels;
};

struct Batch {
  int first_row, end_row, cells;
  int widest;  // with two modes, a row of the second ends after the nodes of the first
  int unit;
  std::vector<Outcomes> layers;

  int width(int row) const { return std::min(padded_row(row, unit), widest); }
};

struct LayerPlan {
  bool directed, reciprocal;
  int map;
  int sender;               // the column of effects, or -1
  std::vector<int> counts;  // ties at each level of weight
};

struct NodeCovariate {
  Floats values;               // `stride` of them for each version
  std::vector<float> typical;  // by version
  bool is_category;
};

struct Plan {
  int nodes = 0, stride = 0, most_cells = 0;
  int maps = 1;
  int versions = 1;          // of the node covariates; or one for each layer
  int own_covariates = 0;    // the last pair covariates: for each of their slopes, one a layer
  bool has_x = false;
  std::vector<LayerPlan> layers;
  std::vector<Batch> batches;
  std::vector<int> slice_starts;  // batches, and then their end
  std::vector<NodeCovariate> node_covariates;
  std::vector<std::vector<Floats>> pair_covariates;  // by batch, both directions

  int node_features() const { return has_x + node_covariates.size(); }
  int shared_features() const { return node_features() + pair_covariates.size() - own_covariates; }
  int features() const { return shared_features() + own_covariates / layers.size(); }

  void divide_rows(int node_count, int first_side) {
    nodes = node_count;
    const int unit = 2 * lanes();
    stride = padded_row(nodes, unit);
    const int widest = first_side ? padded_row(first_side, unit) : stride;
    for (int i = std::max(first_side, 1); i < nodes; ++i) {
      if (batches.empty() || batches.back().cells + batches.back().width(i) > BATCH_CELLS) {
        batches.push_back({i, i, 0, widest, unit, {}});
      }
      batches.back().end_row = i + 1;
      batches.back().cells += batches.back().width(i);
      most_cells = std::max(most_cells, batches.back().cells);
    }
    const int slices = nodes < 4 * ROWS_IN_A_SLICE ? 1 : std::min(nodes / ROWS_IN_A_SLICE / 2 * 2, 32);
    for (std::size_t n = 0; n < batches.size(); ++n) {
      const double row = batches[n].first_row;
      const double pairs_before =
          first_side ? (row - first_side) / (nodes - first_side) : std::pow((row - 1) / nodes, 2);
      if (pairs_before * slices >= slice_starts.size()) slice_starts.push_back(n);
    }
    if (batches.empty()) slice_starts.push_back(0);  // a site of one
    slice_starts.push_back(batches.size());
  }

  // Calls visit(place, source, target) for each cell of a batch. Padding has no source: -1.
  template <typename Visit>
  static void each_cell(const Batch& batch, bool both_ways, Visit visit) {
    for (int back = 0, place = 0; back <= both_ways; ++back) {
      for (int i = batch.first_row; i < batch.end_row; ++i) {
        for (int j = 0; j < batch.width(i); ++j) {
          visit(place++, j >= i ? -1 : back ? j : i, back ? i : j);
        }
      }
    }
  }

  // The lists are those of data/network.stan, with the site's own nodes counted from 1.
  void add_layer(const LayerPlan& layer, const IntRows& ties, const IntRows& unobserved) {
    layers.push_back(layer);
    const int number = layers.size();
    std::vector<signed char> y(std::size_t(nodes) * nodes);
    const auto cell = [&](int i, int j) { return &y[std::size_t(i) * nodes + j]; };
    for (const auto& run : unobserved) {
      if (run[0] == number) std::fill_n(cell(run[1] - 1, run[2] - 1), run[3] - run[2] + 1, -1);
    }
    for (const auto& tie : ties) {
      if (tie[0] == number) *cell(tie[1] - 1, tie[2] - 1) = 1 + tie[3];
    }
    for (Batch& batch : batches) {
      Outcomes found;
      std::vector<int> non_ties, absent;
      each_cell(batch, layer.directed, [&](int place, int source, int target) {
        const int outcome = source < 0 ? -1 : *cell(source, target);
        (outcome < 0 ? absent : outcome ? found.ties : non_ties).push_back(place);
        if (outcome > 1) {
          found.weighted.push_back(place);
          found.levels.push_back(outcome - 2);
          ++layers.back().counts[outcome - 2];
        }
      });
      const bool mostly_observed = non_ties.size() >= absent.size();
      found.usual_sign = mostly_observed ? -1 : 0;
      found.unusual = mostly_observed ? absent : non_ties;
      batch.layers.push_back(std::move(found));
    }
  }

  // `values` has a column for each version.
  template <typename Matrix>
  void add_node_covariate(const Matrix& values, bool is_category, std::vector<float> typical) {
    NodeCovariate& added = node_covariates.emplace_back();
    versions = values.cols();
    added.values.reset(versions * stride);
    for (int n = 0; n < versions; ++n) {
      for (int i = 0; i < nodes; ++i) added.values[n * stride + i] = values(i, n);
    }
    added.is_category = is_category;
    added.typical = std::move(typical);
  }

  // `values` go row by row.
  void add_pair_covariate(const double* values) {
    auto& added = pair_covariates.emplace_back();
    for (const Batch& batch : batches) {
      Floats& cells = added.emplace_back();
      cells.reset(2 * batch.cells);
      each_cell(batch, true, [&](int place, int source, int target) {
        if (source >= 0) cells[place] = values[std::size_t(source) * nodes + target];
      });
    }
  }
};

// One layer's parameters, or the derivatives with respect to them.
struct LayerValues {
  double a, rho, reciprocity, weight_slope;
  std::vector<double> slopes, cuts;

  void clear() {
    a = rho = reciprocity = weight_slope = 0;
    for (auto* values : {&slopes, &cuts}) std::fill(values->begin(), values->end(), 0);
  }

  void add(const LayerValues& other) {
    a += other.a;
    rho += other.rho;
    reciprocity += other.reciprocity;
    weight_slope += other.weight_slope;
    for (std::size_t n = 0; n < slopes.size(); ++n) slopes[n] += other.slopes[n];
    for (std::size_t n = 0; n < cuts.size(); ++n) cuts[n] += other.cuts[n];
  }
};

// One slice of a gradient. A name ending in _bar holds the derivative of `total` with respect to
// that array.
struct State {
  int dims, node_values;
  Floats nodes, nodes_bar;  // columns of `stride` values, which the next six point into
  float *u, *x, *effects, *u_bar, *x_bar, *effects_bar;
  std::vector<LayerValues> layers, layers_bar;
  double total = 0;
  // For the batch in hand. The last three have both directions.
  Floats distance, distance_bar, gap_bar, features, eta, sign, eta_bar;
  Floats lower, upper, tie_eta;  // for its weighted ties

  State(const Plan& plan, int dims, int effect_count)
      : dims(dims), node_values((plan.maps * dims + 1 + effect_count) * plan.stride) {
    for (Floats* array : {&nodes, &nodes_bar}) array->reset(node_values);
    u = nodes, x = u + plan.maps * dims * plan.stride, effects = x + plan.stride;
    u_bar = nodes_bar, x_bar = u_bar + plan.maps * dims * plan.stride;
    effects_bar = x_bar + plan.stride;
    for (const LayerPlan& layer : plan.layers) {
      layers.emplace_back().slopes.resize(plan.features());
      layers.back().cuts.resize(std::max<int>(layer.counts.size(), 1) - 1);
    }
    layers_bar = layers;
    for (Floats* array : {&distance, &distance_bar, &gap_bar}) array->reset(plan.most_cells);
    features.reset(plan.node_features() * plan.most_cells);
    for (Floats* array : {&eta, &sign, &eta_bar, &lower, &upper, &tie_eta}) {
      array->reset(2 * (plan.most_cells + lanes()));
    }
  }

  void take_values(const State& other) {
    std::copy_n(other.u, node_values, u);
    layers = other.layers;
  }

  void clear_results() {
    total = 0;
    std::fill_n(u_bar, node_values, 0.0f);
    for (LayerValues& bar : layers_bar) bar.clear();
  }

  void add_results(const State& other) {
    total += other.total;
    for (int n = 0; n < node_values; ++n) u_bar[n] += other.u_bar[n];
    for (std::size_t l = 0; l < layers.size(); ++l) layers_bar[l].add(other.layers_bar[l]);
  }
};

}  // namespace lpjmm
