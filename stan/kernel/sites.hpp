// The data of network_kernel, arranged once as a plan for each site. One network is a single site.
#pragma once

#include <deque>
#include <utility>

#include "plan.hpp"
#include "tiles.hpp"

namespace lpjmm {

// One layer's outcomes, from lists whose nodes count from 1.
class ListedOutcomes {
 public:
  ListedOutcomes(int layer, int nodes, const IntRows& ties, const IntRows& unobserved)
      : runs_(nodes), has_gaps_(nodes) {
    for (const auto& run : unobserved) {
      if (run[0] != layer) continue;
      runs_[run[1] - 1].push_back({run[2] - 1, run[3] - 1, -1});
      has_gaps_[run[1] - 1] = true;
    }
    for (const auto& tie : ties) {
      if (tie[0] == layer) runs_[tie[1] - 1].push_back({tie[2] - 1, tie[2] - 1, 1 + tie[3]});
    }
    for (auto& runs : runs_) std::sort(runs.begin(), runs.end(), starts_before);
  }

  // As layer_outcomes of functions/dyads.stan has it.
  int operator()(int source, int target, bool may_be_tied) const {
    if (!may_be_tied && !has_gaps_[source]) return 0;
    const auto& runs = runs_[source];
    const auto after = std::upper_bound(runs.begin(), runs.end(), Run{target}, starts_before);
    return after != runs.begin() && after[-1].last >= target ? after[-1].outcome : 0;
  }

 private:
  struct Run {
    int first, last, outcome;
  };
  static constexpr auto starts_before = [](const Run& one, const Run& other) {
    return one.first < other.first;
  };
  std::vector<std::vector<Run>> runs_;
  std::vector<char> has_gaps_;
};

struct Site {
  int first;  // of its nodes, from 0
  std::vector<ListedOutcomes> outcomes;  // by layer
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

template <typename Y>
void list_sites(Study& study, const Y& y, const std::vector<int>& starts) {
  const auto& [directed, all_ties, all_unobserved] = y;
  const auto ties = by_site(all_ties, starts, 2), unobserved = by_site(all_unobserved, starts, 3);
  for (std::size_t s = 0; s < ties.size(); ++s) {
    Site& site = study.sites.emplace_back();
    site.first = starts[s] - 1;
    for (std::size_t l = 1; l <= directed.size(); ++l) {
      site.outcomes.emplace_back(l, starts[s + 1] - starts[s], ties[s], unobserved[s]);
    }
  }
}

// Once, or for each new sample.
template <typename Y, typename Form, typename Features>
void arrange(Study& study, const Y& y, const Form& form, const Features& features,
             const Sample& sample, int dims, bool has_x, int roles) {
  const auto& directed = std::get<0>(y);
  const auto& [map_of, first_side, levels, reciprocal, starts] = form;
  const auto& [node_covariates, is_category, typical, pair_covariates, layer_covariates] = features;
  if (study.sites.empty()) list_sites(study, y, starts);
  const int count = study.sites.size();
  std::size_t cells_before = 0;

  for (int s = 0; s < count; ++s) {
    Site& site = study.sites[s];
    Plan& plan = site.plan = Plan();
    plan.maps = *std::max_element(map_of.begin(), map_of.end());
    plan.own_covariates = layer_covariates.size();
    if (sample.order.empty()) {
      plan.divide_rows(starts[s + 1] - starts[s], first_side);
    } else {
      divide_tiles(plan, sample);
    }
    plan.has_x = has_x;
    for (int l = 0, sender = 0; l < int(directed.size()); sender += 1 + directed[l++]) {
      const bool is_reciprocal = std::count(reciprocal.begin(), reciprocal.end(), l + 1);
      plan.add_layer({directed[l] != 0, is_reciprocal, map_of[l] - 1, roles ? sender : -1,
                      std::vector<int>(levels[l])},
                     site.outcomes[l]);
    }
    for (std::size_t n = 0; n < node_covariates.size(); ++n) {
      std::vector<float> usual(node_covariates[n].cols());
      for (std::size_t l = 0; l < usual.size(); ++l) usual[l] = typical(l * count + s, has_x + n);
      plan.add_node_covariate(node_covariates[n].middleRows(site.first, plan.nodes), is_category[n],
                              std::move(usual));
    }
    for (const auto& cells : pair_covariates) plan.add_pair_covariate(cells.data() + cells_before);
    for (std::size_t l = 0; l < layer_covariates.size(); ++l) {
      plan.add_pair_covariate(layer_covariates[l].data() + cells_before, l);
    }
    cells_before += std::size_t(plan.nodes) * plan.nodes;

    for (std::size_t n = site.slices.size(); n + 1 < plan.slice_starts.size(); ++n) {
      site.slices.emplace_back(plan, dims, roles);
      study.slices.emplace_back(&site, n);
    }
  }
}

}  // namespace lpjmm
