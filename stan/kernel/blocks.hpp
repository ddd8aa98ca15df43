// blocks_kernel of functions/kernel.stan: the routines of process.hpp on each set of nodes.
#pragma once

#include <map>

#include "derivatives.hpp"
#include "dispatch.hpp"
#include "threads.hpp"

namespace lpjmm {

struct SetResult {
  double density;
  Process bar;
  std::vector<double> node_bars;  // by member: the position, then the attribute
};

inline double process_alone(Workspace& w, Process process, Process& bar) {
  routines().measure_pairs(w);
  const double density = routines().add_process(w, process, bar);
  routines().pass_to_nodes(w, false);
  return density;
}

#ifdef LPJMM_HAS_AVX
inline double process_alone(single::Workspace& w, Process process, Process& bar) {
  single::measure_pairs(w);
  const double density = single::add_process(w, process, bar);
  single::pass_to_nodes(w, false);
  return density;
}
#endif

template <typename Real>
void evaluate_in(const Eigen::MatrixXd& u, const Eigen::VectorXd& x, const int* members, int count,
                 Process process, SetResult& result) {
  static thread_local std::map<int, Space<Real>> by_size;
  Space<Real>& w = by_size[count];
  w.resize(count, u.cols());
  w.make_room_for_pairs();
  for (int n = 0; n < count; ++n) {
    for (int k = 0; k < w.dims; ++k) w.u[k * w.stride + n] = u(members[n] - 1, k);
    w.x[n] = x(members[n] - 1) - process.beta;
  }
  process.beta = 0;
  result.density = process_alone(w, process, result.bar);
  result.node_bars.resize(count * (w.dims + 1));
  double* bar = result.node_bars.data();
  for (int n = 0; n < count; ++n) {
    for (int k = 0; k < w.dims; ++k) *bar++ = w.u_bar[k * w.stride + n];
    *bar++ = w.x_bar[n];
  }
}

// While the covariance's condition number is surely below this, single precision gets the log
// density right to about 1e-4.
constexpr double WELL_CONDITIONED = 3000;

inline void evaluate_set(const Eigen::MatrixXd& u, const Eigen::VectorXd& x, const int* members,
                         int count, Process process, SetResult& result) {
#ifdef LPJMM_HAS_AVX
  if (lanes() > 2 && count * process.sigma2 < WELL_CONDITIONED * process.tau2) {
    return evaluate_in<float>(u, x, members, count, process, result);
  }
#endif
  evaluate_in<double>(u, x, members, count, process, result);
}

template <typename Real>
void add_process_derivatives(Derivatives<Real>& derivatives, const Real& beta, const Real& sigma2,
                             const Real& tau2, const Real& decay, Process bar) {
  derivatives.add(beta, bar.beta);
  derivatives.add(sigma2, bar.sigma2);
  derivatives.add(tau2, bar.tau2);
  derivatives.add(decay, bar.decay);
}

}  // namespace lpjmm

template <typename U, typename X, typename Real>
Real blocks_kernel(const U& u, const X& x, const Real& beta, const Real& sigma2, const Real& tau2,
                   const Real& decay, const lpjmm::IntRows& sets, const std::vector<int>& members,
                   int threads, std::ostream*) {
  using namespace lpjmm;
  const Eigen::MatrixXd positions = value_of(u);
  const Eigen::VectorXd values = value_of(x);
  const Process process = {value_of(beta), value_of(sigma2), value_of(tau2), value_of(decay)};
  static std::vector<SetResult> results;
  results.resize(sets.size());
  Crew::share(threads, sets.size(), [&](int n) {
    const int first = sets[n][0], count = sets[n][1] - first + 1;
    evaluate_set(positions, values, &members[first - 1], count, process, results[n]);
  });

  const int dims = u.cols();
  Eigen::MatrixXd bars = Eigen::MatrixXd::Zero(u.rows(), dims + 1);
  Process bar = {};
  double total = 0;
  for (std::size_t n = 0; n < sets.size(); ++n) {
    const SetResult& result = results[n];
    const double sign = sets[n][2], *node_bar = result.node_bars.data();
    total += std::isfinite(result.density) ? sign * result.density : result.density;
    bar = {bar.beta + sign * result.bar.beta, bar.sigma2 + sign * result.bar.sigma2,
           bar.tau2 + sign * result.bar.tau2, bar.decay + sign * result.bar.decay};
    for (int place = sets[n][0] - 1; place < sets[n][1]; ++place) {
      for (int k = 0; k <= dims; ++k) bars(members[place] - 1, k) += sign * *node_bar++;
    }
  }
  Derivatives<Real> derivatives(bars.size() + 4);
  derivatives.add_all(u, bars.data(), u.rows());
  derivatives.add_all(x, &bars(0, dims));
  add_process_derivatives(derivatives, beta, sigma2, tau2, decay, bar);
  return derivatives.result(total);
}
