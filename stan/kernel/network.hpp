// network_kernel of functions/network.stan: hands Stan's values to the routines of batch.hpp.
#pragma once

#include <deque>
#include <stdexcept>

#include "derivatives.hpp"
#include "dispatch.hpp"
#include "threads.hpp"

namespace lpjmm {

template <typename Matrix>
void take_columns(const Matrix& from, float* to, int stride) {
  for (int k = 0; k < from.cols(); ++k) {
    for (int i = 0; i < from.rows(); ++i) to[k * stride + i] = value_of(from(i, k));
  }
}

template <typename Matrix>
void take_row(const Matrix& from, int row, std::vector<double>& to) {
  for (std::size_t n = 0; n < to.size(); ++n) to[n] = value_of(from(row, n));
}

template <typename Y, typename Form, typename Features>
void arrange(Plan& plan, const Y& y, const Form& form, const Features& features, int nodes,
             bool has_x, bool has_effects) {
  const auto& [directed, ties, unobserved] = y;
  const auto& [maps, first_side, levels, reciprocal] = form;
  const auto& [node_covariates, is_category, typical, pair_covariates, layer_covariates] = features;
  plan.maps = maps;
  plan.own_covariates = layer_covariates.size();
  plan.divide_rows(nodes, first_side);
  plan.has_x = has_x;
  for (int l = 0, sender = 0; l < int(directed.size()); sender += 1 + directed[l++]) {
    const bool is_reciprocal = std::count(reciprocal.begin(), reciprocal.end(), l + 1);
    plan.add_layer(
        {directed[l] != 0, is_reciprocal, has_effects ? sender : -1, std::vector<int>(levels[l])},
        ties, unobserved);
  }
  for (std::size_t n = 0; n < node_covariates.size(); ++n) {
    plan.add_node_covariate(node_covariates[n], is_category[n], typical(n));
  }
  for (const auto& values : pair_covariates) plan.add_pair_covariate(values);
  for (const auto& values : layer_covariates) plan.add_pair_covariate(values);
}

}  // namespace lpjmm

template <typename Y, typename Form, typename Features, typename Nodes, typename Layers>
auto network_kernel(const Y& y, const Form& form, const Features& features, const Nodes& nodes,
                    const Layers& layers, int threads, std::ostream*) {
  using namespace lpjmm;
  const auto& [u, x, effects] = nodes;
  const auto& [a, slopes, rho, reciprocity, weight_slope, cuts] = layers;
  const int node_count = u.rows(), maps = std::get<0>(form), dims = u.cols() / maps;
  const bool has_x = x.size() > 0, has_effects = effects.cols() > 0;
  if (dims > MOST_DIMS) throw std::invalid_argument("Too many dimensions for the kernel.");
  // A process samples one network, so its data are arranged once.
  const Plan& plan = the_plan(
      [&](Plan& fresh) { arrange(fresh, y, form, features, node_count, has_x, has_effects); });
  static std::deque<State> slices;
  while (slices.size() + 1 < plan.slice_starts.size()) {
    slices.emplace_back(plan, dims, effects.cols());
  }
  State& s = slices[0];

  const auto& rhos = stan::math::to_ref(rho);
  take_columns(u, s.u, plan.stride);
  take_columns(x, s.x, plan.stride);
  take_columns(effects, s.effects, plan.stride);
  for (int l = 0; l < a.size(); ++l) {
    LayerValues& layer = s.layers[l];
    layer.a = value_of(a(l));
    layer.rho = value_of(rhos(l));
    layer.reciprocity = value_of(reciprocity(l));
    layer.weight_slope = value_of(weight_slope(l));
    take_row(slopes, l, layer.slopes);
    take_row(cuts, l, layer.cuts);
  }

  Crew::share(threads, slices.size(), [&](int n) {
    if (n > 0) slices[n].take_values(s);
    LPJMM_BEST(add_batches<1>)(slices[n], plan, plan.slice_starts[n], plan.slice_starts[n + 1]);
  });
  for (std::size_t n = 1; n < slices.size(); ++n) s.add_results(slices[n]);
  double total = s.total;
  for (int l = 0; l < a.size(); ++l) {
    total += portable::level_widths(plan.layers[l], s.layers[l], s.layers_bar[l]);
  }

  Derivatives<stan::return_type_t<decltype(u)>> derivatives(
      u.size() + x.size() + effects.size() + 4 * a.size() + slopes.size() + cuts.size());
  derivatives.add_all(u, s.u_bar, plan.stride);
  derivatives.add_all(x, s.x_bar);
  derivatives.add_all(effects, s.effects_bar, plan.stride);
  for (int l = 0; l < a.size(); ++l) {
    const LayerValues& bar = s.layers_bar[l];
    derivatives.add(a(l), bar.a);
    derivatives.add(rhos(l), bar.rho);
    derivatives.add(reciprocity(l), bar.reciprocity);
    derivatives.add(weight_slope(l), bar.weight_slope);
    for (int n = 0; n < slopes.cols(); ++n) derivatives.add(slopes(l, n), bar.slopes[n]);
    for (std::size_t k = 0; k < bar.cuts.size(); ++k) derivatives.add(cuts(l, k), bar.cuts[k]);
    // LogSum hides an overflow, but the derivatives show it. NUTS then rejects the point.
    if (!std::isfinite(bar.a + bar.reciprocity) || std::abs(s.layers[l].reciprocity) > 40) {
      total = -std::numeric_limits<double>::infinity();
    }
  }
  return derivatives.result(total);
}

template <typename U, typename X, typename A, typename B, typename Rho, typename Y>
stan::return_type_t<U> listed_ties_kernel(const U& u, const X& x, const A& a, const B& b,
                                          const Rho& rho, const Y& y, int threads,
                                          std::ostream* messages) {
  const int maps = 1, first_side = 0;
  const std::vector<int> levels(a.size()), empty;
  const std::vector<Eigen::MatrixXd> no_covariates;
  const Eigen::MatrixXd none(u.rows(), 0);
  const Eigen::VectorXd zeros = Eigen::VectorXd::Zero(a.size());
  return network_kernel(y, std::tie(maps, first_side, levels, empty),
                        std::tie(no_covariates, empty, zeros, no_covariates, no_covariates),
                        std::tie(u, x, none), std::tie(a, b, rho, zeros, zeros, none), threads,
                        messages);
}
