// The functions declared in functions/kernel.stan: hands Stan's values to the routines, and their
// derivatives back to Stan.
#pragma once

#include "blocks.hpp"
#include "clock.hpp"
#include "derivatives.hpp"
#include "dispatch.hpp"
#include "files.hpp"
#include "network.hpp"

namespace lpjmm {

template <typename Matrix>
Workspace& workspace_for(const Matrix& u) {
  static thread_local Workspace w;
  w.resize(u.rows(), u.cols());
  for (int k = 0; k < w.dims; ++k) {
    for (int i = 0; i < w.nodes; ++i) w.u[k * w.stride + i] = value_of(u(i, k));
  }
  return w;
}

template <typename Result, typename A, typename B, typename Rho, typename Counts>
double add_layers(Workspace& w, const A& a, const B& b, const Rho& rho, const Counts& ties,
                  const Counts& non_ties, bool need_x_bar, double power,
                  Derivatives<Result>& derivatives) {
  w.make_room_for_pairs();
  routines().measure_pairs(w);
  if (need_x_bar) std::memset(w.gap_bar, 0, sizeof(double) * (w.pairs + BLOCK));
  double total = 0;
  for (int l = 0; l < a.size(); ++l) {
    const Layer layer = {value_of(a(l)), value_of(b(l)), value_of(rho(l))};
    Layer bar;
    total += routines().add_layer(w, ties[l].data(), non_ties[l].data(), layer, need_x_bar, bar);
    derivatives.add(a(l), power * bar.a);
    derivatives.add(b(l), power * bar.b);
    derivatives.add(rho(l), power * bar.rho);
  }
  if (power != 1) {
    Eigen::Map<Eigen::ArrayXd>(w.distance_bar, w.pairs) *= power;
    if (need_x_bar) Eigen::Map<Eigen::ArrayXd>(w.gap_bar, w.pairs) *= power;
  }
  return total;
}

}  // namespace lpjmm

template <typename U, typename X, typename A, typename B, typename Rho, typename Counts>
stan::return_type_t<U, A, B, Rho> ties_kernel(const U& u, const X& x, const A& a, const B& b,
                                              const Rho& rho, const Counts& ties,
                                              const Counts& non_ties, std::ostream*) {
  using namespace lpjmm;
  Derivatives<stan::return_type_t<U, A, B, Rho>> derivatives(u.size() + 3 * a.size());
  Workspace& w = workspace_for(u);
  for (int i = 0; i < w.nodes; ++i) w.x[i] = value_of(x(i));
  const double total = add_layers(w, a, b, rho, ties, non_ties, false, 1, derivatives);
  routines().pass_to_nodes(w, false);
  derivatives.add_all(u, w.u_bar.data(), w.stride);
  return derivatives.result(total);
}

template <typename U, typename X, typename XMissing, typename A, typename B, typename Rho,
          typename Counts, typename Real, typename Power>
Real ties_and_attribute_kernel(const U& u, const X& x, const std::vector<int>& missing,
                               const XMissing& x_missing, const A& a, const B& b, const Rho& rho,
                               const Counts& ties, const Counts& non_ties, const Real& beta,
                               const Real& sigma2, const Real& tau2, const Real& decay,
                               const Power& power, std::ostream*) {
  using namespace lpjmm;
  Derivatives<Real> derivatives(u.size() + missing.size() + 3 * a.size() + 4);
  Workspace& w = workspace_for(u);
  for (int i = 0; i < w.nodes; ++i) w.x[i] = x(i);
  for (std::size_t n = 0; n < missing.size(); ++n) w.x[missing[n] - 1] = value_of(x_missing(n));
  double total =
      add_layers(w, a, b, rho, ties, non_ties, !missing.empty(), value_of(power), derivatives);
  total *= value_of(power);
  Process bar;
  total += routines().add_process(
      w, {value_of(beta), value_of(sigma2), value_of(tau2), value_of(decay)}, bar);
  routines().pass_to_nodes(w, !missing.empty());
  derivatives.add_all(u, w.u_bar.data(), w.stride);
  for (std::size_t n = 0; n < missing.size(); ++n) {
    derivatives.add(x_missing(n), w.x_bar[missing[n] - 1]);
  }
  add_process_derivatives(derivatives, beta, sigma2, tau2, decay, bar);
  return derivatives.result(total);
}

template <typename U, typename Omega, typename M, typename K>
stan::return_type_t<U, Omega, M, K> mixture_kernel(const U& u, const Omega& omega, const M& m,
                                                   const K& k, std::ostream*) {
  using namespace lpjmm;
  const int groups = omega.size();
  Workspace& w = workspace_for(u);
  static thread_local std::vector<double> scratch;
  scratch.resize((groups + 1) * MIXTURE_RUN + groups * (w.dims + 2));
  Eigen::MatrixXd values(groups, w.dims + 2), bars(groups, w.dims + 2);
  values << value_of(omega), value_of(k), value_of(m);
  const Mixture mix = {groups,      &values(0, 0), &values(0, 2), &values(0, 1),
                       &bars(0, 0), &bars(0, 2),   &bars(0, 1)};
  const double total = routines().mixture(w, mix, scratch.data());
  Derivatives<stan::return_type_t<U, Omega, M, K>> derivatives(u.size() + values.size());
  derivatives.add_all(u, w.u_bar.data(), w.stride);
  derivatives.add_all(omega, mix.omega_bar);
  derivatives.add_all(m, mix.m_bar, groups);
  derivatives.add_all(k, mix.k_bar);
  return derivatives.result(total);
}

template <typename U, typename Weight, typename Axes>
Eigen::Matrix<stan::return_type_t<U>, -1, -1> moments_kernel(const U& u, const Weight& weight,
                                                             const Axes& axes, std::ostream*) {
  using namespace stan;
  const int last = axes.rows() + 1;
  arena_t<Eigen::MatrixXd> values = math::value_of(u), lines(u.rows(), last);
  lines.leftCols(last - 1) = axes.transpose();
  lines.col(last - 1) = weight;
  Eigen::MatrixXd sums(last + 1, u.cols());
  for (int k = 0; k < u.cols(); ++k) {
    for (int row = 0; row < last; ++row) sums(row, k) = lines.col(row).dot(values.col(k));
    sums(last, k) = lines.col(last - 1).dot(values.col(k).cwiseAbs2());
  }
  if constexpr (is_var<return_type_t<U>>::value) {
    arena_t<Eigen::Matrix<math::var, -1, -1>> nodes = u, moments = sums;
    math::reverse_pass_callback([=]() mutable {
      for (int k = 0; k < nodes.cols(); ++k) {
        auto slope = values.col(k);
        slope.array() *= 2 * moments(last, k).adj() * lines.col(last - 1).array();
        for (int row = 0; row < last; ++row) slope += moments(row, k).adj() * lines.col(row);
        for (int i = 0; i < nodes.rows(); ++i) nodes(i, k).adj() += slope(i);
      }
    });
    return moments;
  } else {
    return sums;
  }
}
