// One site of the extended model's network, arranged once for the kernel, and the state of one gradient.
//
// Pairs i > j are visited row by row, in batches that fit the first-level cache. Nothing is kept
// for a pair unless it differs from most of its batch, which are non-ties or else unobserved.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

#include "lanes.hpp"
#include "workspace.hpp"

namespace lpjmm {

using Floats = Array<float>;
using IntRows = std::vector<std::vector<int>>;

constexpr int BATCH_CELLS = 768;
constexpr int ROWS_IN_A_SLICE = 125;  // on average
constexpr int MOST_DIMS = 10;
constexpr int TILE = 16;  // nodes, as in functions/tiles.stan

// Rows are padded with unobserved pairs, to a whole number of vectors.
inline int padded_row(int count, int unit) { return (count + unit - 1) & -unit; }

// One layer in one batch. Places count from the batch's start, and the direction j -> i follows
// all of i -> j. A sign is 1 for a tie, -1 for a non-tie and 0 for a pair that is not observed.
struct Outcomes {
  float usual_sign;
  std::vector<int> ties, unusual;  // the latter have the other of the signs -1 and 0
  std::vector<int> weighted, levels;
};

struct Row {
  int node, end;  // the latter among the batch's cells
};

struct SampledTile {
  int place;
  float others;                     // that it stands for
  mutable float at_the_start = -1;  // its bounded expectation, once that is known
};

struct Batch {
  int cells = 0;
  int layer = -1;  // the only one that it serves, if any
  std::vector<Row> rows;
  std::vector<int> columns;  // for each vector of cells, the first of its other nodes
  std::vector<SampledTile> sampled;
  std::vector<std::uint16_t> may_be_tied;  // in a sample, a bit for each cell
  std::vector<Outcomes> layers;

  bool serves(int number) const { return layer < 0 || layer == number; }

  void add(int row, int first, int count) {
    if (rows.empty() || rows.back().node != row) rows.push_back({row});
    for (int j = first; j < first + count; j += 2 * lanes()) columns.push_back(j);
    rows.back().end = cells += count;
  }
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
  std::vector<int> order, places;  // the node at each place in the arrays, and each node's place
  std::vector<LayerPlan> layers;
  std::vector<Batch> batches;
  std::vector<int> slice_starts;  // batches, and then their end
  std::vector<NodeCovariate> node_covariates;
  std::vector<std::vector<Floats>> pair_covariates;  // by batch, both directions

  int node_features() const { return has_x + node_covariates.size(); }
  int shared_features() const { return node_features() + pair_covariates.size() - own_covariates; }
  int features() const { return shared_features() + own_covariates / layers.size(); }

  void size_up(int node_count, int unit) {
    nodes = node_count;
    stride = padded_row(nodes, unit);
    order.resize(nodes);
    std::iota(order.begin(), order.end(), 0);
    places = order;
  }

  // All pairs. With two modes, a row of the second ends after the nodes of the first.
  void divide_rows(int node_count, int first_side) {
    const int unit = 2 * lanes();
    size_up(node_count, unit);
    for (int i = std::max(first_side, 1); i < nodes; ++i) {
      const int width = padded_row(first_side ? first_side : i, unit);
      if (batches.empty() || batches.back().cells + width > BATCH_CELLS) batches.emplace_back();
      batches.back().add(i, 0, width);
      most_cells = std::max(most_cells, batches.back().cells);
    }
    const int slices = nodes < 4 * ROWS_IN_A_SLICE ? 1 : std::min(nodes / ROWS_IN_A_SLICE / 2 * 2, 32);
    for (std::size_t n = 0; n < batches.size(); ++n) {
      const double row = batches[n].rows[0].node;
      const double pairs_before =
          first_side ? (row - first_side) / (nodes - first_side) : std::pow((row - 1) / nodes, 2);
      if (pairs_before * slices >= slice_starts.size()) slice_starts.push_back(n);
    }
    if (batches.empty()) slice_starts.push_back(0);  // a site of one
    slice_starts.push_back(batches.size());
  }

  // Calls visit(place, source, target) for each cell of a batch. Padding has no source: -1.
  template <typename Visit>
  void each_cell(const Batch& batch, bool both_ways, Visit visit) const {
    const int unit = 2 * lanes();
    for (int back = 0; back <= both_ways; ++back) {
      int p = 0;
      const int* column = batch.columns.data();
      for (const auto [i, end] : batch.rows) {
        for (; p < end; ++column) {
          for (int j = *column; j < *column + unit; ++j, ++p) {
            const int place = back * batch.cells + p;
            j >= i ? visit(place, -1, 0) : visit(place, order[back ? j : i], order[back ? i : j]);
          }
        }
      }
    }
  }

  // `outcome_of` a source and a target is as layer_outcomes of functions/dyads.stan has it.
  template <typename OutcomeOf>
  void add_layer(const LayerPlan& layer, const OutcomeOf& outcome_of) {
    layers.push_back(layer);
    std::vector<int> non_ties, absent;
    for (Batch& batch : batches) {
      if (!batch.serves(layers.size() - 1)) {
        batch.layers.emplace_back();
        continue;
      }
      Outcomes found;
      non_ties.clear(), absent.clear();
      each_cell(batch, layer.directed, [&](int place, int source, int target) {
        if (!layer.directed && source >= 0 && source < target) std::swap(source, target);
        const unsigned cell = place < batch.cells ? place : place - batch.cells;
        const bool may_be_tied = batch.may_be_tied.empty() || batch.may_be_tied[cell / TILE] >> cell % TILE & 1;
        const int outcome = source < 0 ? -1 : outcome_of(source, target, may_be_tied);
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
      for (int i = 0; i < nodes; ++i) added.values[n * stride + i] = values(order[i], n);
    }
    added.is_category = is_category;
    added.typical = std::move(typical);
  }

  // `values` go row by row.
  void add_pair_covariate(const double* values, int only_layer = -1) {
    auto& added = pair_covariates.emplace_back();
    for (const Batch& batch : batches) {
      Floats& cells = added.emplace_back();
      if (only_layer >= 0 && !batch.serves(only_layer)) continue;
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
  Floats lower, upper, tie_eta;  // for its weighted ties, and before that its sampled tiles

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
