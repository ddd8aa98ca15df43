// An order of the nodes in which each run of TILE lies close together.
#pragma once

#include <Eigen/Dense>

#include "plan.hpp"

namespace lpjmm {

using Points = Eigen::MatrixXf;  // a column for each

// The line between the two means of 2-means, from the principal axis, and the border on that line.
inline std::pair<Eigen::VectorXf, float> parting(const Points& points) {
  const Eigen::VectorXf mean = points.rowwise().mean();
  const Points centred = points.colwise() - mean;
  Eigen::Index farthest;
  centred.colwise().squaredNorm().maxCoeff(&farthest);
  Eigen::VectorXf line = centred.col(farthest);
  for (int step = 0; step < 3; ++step) line = (centred * (centred.transpose() * line)).normalized();
  float border = 0;
  for (int step = 0; step < 4; ++step) {
    const Eigen::VectorXf is_beyond = ((centred.transpose() * line).array() > border).cast<float>();
    const float beyond = is_beyond.sum(), before = points.cols() - beyond;
    if (!beyond || !before) break;
    const Eigen::VectorXf sum = centred * is_beyond;  // and the others' is minus that
    line = sum / beyond + sum / before;
    border = line.dot(sum / beyond - sum / before) / 2;
  }
  return {line, border + line.dot(mean)};
}

// Splits these nodes in two, again and again, into whole blocks.
inline void order_nearby(const Points& z, int* nodes, int count) {
  constexpr int ENOUGH = 512;  // to find a line from
  if (count <= TILE) return;
  Points some(z.rows(), std::min(count, ENOUGH));
  for (long n = 0; n < some.cols(); ++n) some.col(n) = z.col(nodes[n * count / some.cols()]);
  const auto [line, border] = parting(some);
  std::vector<std::pair<float, int>> along(count);
  int before = 0;
  for (int n = 0; n < count; ++n) {
    along[n] = {line.dot(z.col(nodes[n])), nodes[n]};
    before += along[n].first < border;
  }
  const int blocks = (count + TILE - 1) / TILE, fewest = std::max(blocks / 8, 1);
  const int cut = TILE * std::clamp((before + TILE / 2) / TILE, fewest, blocks - fewest);
  std::nth_element(along.begin(), along.begin() + cut, along.end());
  for (int n = 0; n < count; ++n) nodes[n] = along[n].second;
  order_nearby(z, nodes, cut);
  order_nearby(z, nodes + cut, count - cut);
}

}  // namespace lpjmm
