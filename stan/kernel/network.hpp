// network_kernel of functions/network.stan: hands Stan's values to the routines of batch.hpp.
#pragma once

#include <numeric>
#include <stdexcept>

#include "derivatives.hpp"
#include "dispatch.hpp"
#include "sites.hpp"
#include "threads.hpp"

namespace lpjmm {

// An absent attribute has no rows.
template <typename Matrix>
void take_nodes(const Matrix& from, const Site& site, float* to) {
  const int* places = site.plan.places.data();
  for (int k = 0; k < from.cols() && from.rows(); ++k, to += site.plan.stride) {
    for (int i = 0; i < site.plan.nodes; ++i) to[places[i]] = value_of(from(site.first + i, k));
  }
}

template <typename Matrix, typename Result>
void give_nodes(const Matrix& to, const Site& site, const float* bar, Derivatives<Result>& found) {
  const int* places = site.plan.places.data();
  for (int k = 0; k < to.cols() && to.rows(); ++k, bar += site.plan.stride) {
    for (int i = 0; i < site.plan.nodes; ++i) found.add(to(site.first + i, k), bar[places[i]]);
  }
}

template <typename Matrix>
void take_row(const Matrix& from, int row, std::vector<double>& to) {
  for (std::size_t n = 0; n < to.size(); ++n) to[n] = value_of(from(row, n));
}

}  // namespace lpjmm

template <typename Y, typename Form, typename Features, typename Settings, typename Nodes,
          typename Layers>
auto network_kernel(const Y& y, const Form& form, const Features& features, const Settings& sample,
                    const Nodes& nodes, const Layers& layers, int threads, std::ostream*) {
  using namespace lpjmm;
  const auto& [u, x, effects] = nodes;
  const auto& [a, slopes, rho, reciprocity, weight_slope, cuts] = layers;
  const auto& map_of = std::get<0>(form);
  const int dims = u.cols() / *std::max_element(map_of.begin(), map_of.end());
  if (dims > MOST_DIMS) throw std::invalid_argument("Too many dimensions for the kernel.");
  Study& study = the_study;
  const bool has_waves = !std::get<4>(features).empty();
  if (the_sample.keep_up(std::get<1>(y), map_of, std::get<1>(form), sample, has_waves, u) ||
      study.sites.empty()) {
    arrange(study, y, form, features, the_sample, dims, x.size() > 0, effects.cols());
  }
  const int site_count = study.sites.size(), layer_count = map_of.size();
  const auto& rhos = stan::math::to_ref(rho);

  for (int number = 0; number < site_count; ++number) {
    Site& site = study.sites[number];
    State& s = site.slices[0];
    take_nodes(u, site, s.u);
    take_nodes(x, site, s.x);
    take_nodes(effects, site, s.effects);
    for (int l = 0, row = number; l < layer_count; ++l, row += site_count) {
      LayerValues& layer = s.layers[l];
      layer.a = value_of(a(row));
      layer.rho = value_of(rhos(row));
      layer.reciprocity = value_of(reciprocity(row));
      layer.weight_slope = value_of(weight_slope(l));
      take_row(slopes, row, layer.slopes);
      take_row(cuts, l, layer.cuts);
    }
  }

  Crew::share(threads, study.slices.size(), [&](int task) {
    const auto [site, n] = study.slices[task];
    const Plan& plan = site->plan;
    State& s = site->slices[n];
    if (n > 0) s.take_values(site->slices[0]);
    LPJMM_BEST(add_batches<1>)(s, plan, plan.slice_starts[n], plan.slice_starts[n + 1]);
  });

  Derivatives<stan::return_type_t<decltype(u)>> derivatives(
      u.size() + x.size() + effects.size() + 4 * a.size() + slopes.size() +
      site_count * cuts.size());
  double total = 0;
  for (int number = 0; number < site_count; ++number) {
    Site& site = study.sites[number];
    State& s = site.slices[0];
    for (std::size_t n = 1; n < site.slices.size(); ++n) s.add_results(site.slices[n]);
    total += s.total;
    give_nodes(u, site, s.u_bar, derivatives);
    give_nodes(x, site, s.x_bar, derivatives);
    give_nodes(effects, site, s.effects_bar, derivatives);
    for (int l = 0, row = number; l < layer_count; ++l, row += site_count) {
      LayerValues& bar = s.layers_bar[l];
      total += portable::level_widths(site.plan.layers[l], s.layers[l], bar);
      derivatives.add(a(row), bar.a);
      derivatives.add(rhos(row), bar.rho);
      derivatives.add(reciprocity(row), bar.reciprocity);
      derivatives.add(weight_slope(l), bar.weight_slope);
      for (int n = 0; n < slopes.cols(); ++n) derivatives.add(slopes(row, n), bar.slopes[n]);
      for (std::size_t k = 0; k < bar.cuts.size(); ++k) derivatives.add(cuts(l, k), bar.cuts[k]);
      // LogSum hides an overflow, but the derivatives show it. NUTS then rejects the point.
      if (!std::isfinite(bar.a + bar.reciprocity) || std::abs(s.layers[l].reciprocity) > 40) {
        total = -std::numeric_limits<double>::infinity();
      }
    }
  }
  return derivatives.result(total);
}

template <typename U, typename X, typename A, typename B, typename Rho, typename Y>
stan::return_type_t<U> listed_ties_kernel(const U& u, const X& x, const A& a, const B& b,
                                          const Rho& rho, const Y& y, int threads,
                                          std::ostream* messages) {
  const int first_side = 0;
  const std::vector<int> map_of(a.size(), 1), levels(a.size()), empty;
  const std::vector<int> site_starts = {1, int(u.rows()) + 1};
  const std::vector<Eigen::MatrixXd> no_covariates;
  const Eigen::MatrixXd none(u.rows(), 0);
  const Eigen::VectorXd zeros = Eigen::VectorXd::Zero(a.size());
  return network_kernel(y, std::tie(map_of, first_side, levels, empty, site_starts),
                        std::tie(no_covariates, empty, none, no_covariates, no_covariates),
                        std::tuple(0.0, 0), std::tie(u, x, none),
                        std::tie(a, b, rho, zeros, zeros, none), threads, messages);
}
