// The data of network_kernel, arranged once as a plan for each site. One network is a single site.
#pragma once

#include <deque>
#include <utility>

#include "plan.hpp"

namespace lpjmm {

struct Site {
  int first;  // of its nodes, from 0
  Plan plan;
  std::deque<State> slices;
};

struct Study {
  std::deque<Site> sites;
  std::vector<std::pair<Site*, int>> slices;  // of all the sites
};

inline Study the_study;  // a process samples one network

// Each site's rows of a list, in which the `ends` columns after the layer are nodes.
inline std::vector<IntRows> by_site(const IntRows& rows, const std::vector<int>& starts, int ends) {
  std::vector<IntRows> found(starts.size() - 1);
  for (std::vector<int> row : rows) {
    const int site = std::upper_bound(starts.begin(), starts.end(), row[1]) - starts.begin() - 1;
    for (int n = 1; n <= ends; ++n) row[n] -= starts[site] - 1;
    found[site].push_back(std::move(row));
  }
  return found;
}

template <typename Y, typename Form, typename Features>
void arrange(Study& study, const Y& y, const Form& form, const Features& features, int dims,
             bool has_x, int roles) {
  const auto& [directed, all_ties, all_unobserved] = y;
  const auto& [map_of, first_side, levels, reciprocal, starts] = form;
  const auto& [node_covariates, is_category, typical, pair_covariates, layer_covariates] = features;
  const auto ties = by_site(all_ties, starts, 2), unobserved = by_site(all_unobserved, starts, 3);
  const int count = ties.size();
  std::size_t cells_before = 0;

  for (int s = 0; s < count; ++s) {
    Site& site = study.sites.emplace_back();
    Plan& plan = site.plan;
    site.first = starts[s] - 1;
    plan.maps = *std::max_element(map_of.begin(), map_of.end());
    plan.own_covariates = layer_covariates.size();
    plan.divide_rows(starts[s + 1] - starts[s], first_side);
    plan.has_x = has_x;
    for (int l = 0, sender = 0; l < int(directed.size()); sender += 1 + directed[l++]) {
      const bool is_reciprocal = std::count(reciprocal.begin(), reciprocal.end(), l + 1);
      plan.add_layer({directed[l] != 0, is_reciprocal, map_of[l] - 1, roles ? sender : -1,
                      std::vector<int>(levels[l])},
                     ties[s], unobserved[s]);
    }
    for (std::size_t n = 0; n < node_covariates.size(); ++n) {
      std::vector<float> usual(node_covariates[n].cols());
      for (std::size_t l = 0; l < usual.size(); ++l) usual[l] = typical(l * count + s, has_x + n);
      plan.add_node_covariate(node_covariates[n].middleRows(site.first, plan.nodes), is_category[n],
                              std::move(usual));
    }
    for (const auto& cells : pair_covariates) plan.add_pair_covariate(cells.data() + cells_before);
    for (const auto& cells : layer_covariates) plan.add_pair_covariate(cells.data() + cells_before);
    cells_before += std::size_t(plan.nodes) * plan.nodes;

    for (std::size_t n = 0; n + 1 < plan.slice_starts.size(); ++n) {
      site.slices.emplace_back(plan, dims, roles);
      study.slices.emplace_back(&site, n);
    }
  }
}

}  // namespace lpjmm
