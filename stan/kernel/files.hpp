// read_vectors of terms/similarity.stan. JSON would take minutes for millions of pairs.
#pragma once

#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

inline std::vector<Eigen::VectorXd> read_vectors(const std::vector<int>& path, const int& count,
                                                 const int& length, std::ostream*) {
  const std::string name(path.begin(), path.end());
  std::ifstream file(std::filesystem::u8path(name), std::ios::binary);
  std::vector<Eigen::VectorXd> vectors(count);
  for (Eigen::VectorXd& cells : vectors) {
    cells.resize(length);
    if (!file.read(reinterpret_cast<char*>(cells.data()), sizeof(double) * length)) {
      throw std::runtime_error("Could not read the pair covariates from " + name);
    }
  }
  return vectors;
}
