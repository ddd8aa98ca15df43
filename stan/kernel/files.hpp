// read_matrices of terms/similarity.stan. JSON would take minutes for millions of pairs.
#pragma once

#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

inline std::vector<Eigen::MatrixXd> read_matrices(const std::vector<int>& path, const int& count,
                                                  const int& size, std::ostream*) {
  const std::string name(path.begin(), path.end());
  std::ifstream file(std::filesystem::u8path(name), std::ios::binary);
  std::vector<Eigen::MatrixXd> matrices(count);
  for (Eigen::MatrixXd& matrix : matrices) {
    matrix.resize(size, size);
    if (!file.read(reinterpret_cast<char*>(matrix.data()), sizeof(double) * matrix.size())) {
      throw std::runtime_error("Could not read the pair covariates from " + name);
    }
    matrix.transposeInPlace();  // the file goes row by row
  }
  return matrices;
}
