// Scratch arrays, allocated once and reused by every gradient.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace lpjmm {

constexpr int BLOCK = 8;  // rows eliminated together; arrays are padded to a multiple of it
constexpr double LOG_TWO_PI = 1.8378770664093453;

// Zeroed numbers that start on a cache line, with room for a vector to run past the end.
template <typename Number>
class Array {
 public:
  void reset(std::size_t count) {
    storage_.assign(count + 128 / sizeof(Number), 0);
    const auto address = reinterpret_cast<std::uintptr_t>(storage_.data());
    start_ = storage_.data() + (64 - address % 64) % 64 / sizeof(Number);
  }
  Number* data() const { return start_; }
  operator Number*() const { return start_; }

 private:
  std::vector<Number> storage_;
  Number* start_ = nullptr;
};
using Buffer = Array<double>;

// A name ending in _bar holds the derivative of the log density with respect to that array.
template <typename Real>
struct Space {
  using Buffer = Array<Real>;
  int nodes = 0, dims = 0, pairs = 0, padded = 0, stride = 0;
  Buffer u, u_bar;                              // dims x stride
  Buffer x, x_bar, residual, alpha;             // by node
  Buffer distance, distance_bar, gap, gap_bar;  // by pair, in the order of pair_distances
  Buffer correlation;                           // by pair
  Buffer matrix;                                // padded x stride, lower triangle
  Buffer panel;                                 // BLOCK x stride

  void resize(int new_nodes, int new_dims) {
    if (new_nodes == nodes && new_dims == dims) return;
    nodes = new_nodes;
    dims = new_dims;
    pairs = 0;
    padded = (nodes + BLOCK - 1) / BLOCK * BLOCK;
    stride =
        padded % 32 ? padded : padded + BLOCK;  // or rows would compete for the same cache sets
    for (Buffer* buffer : {&u, &u_bar}) buffer->reset(dims * stride);
    for (Buffer* buffer : {&x, &x_bar, &residual, &alpha}) buffer->reset(stride);
  }

  // Only the terms that store pairs pay for them.
  void make_room_for_pairs() {
    if (pairs) return;
    pairs = nodes * (nodes - 1) / 2;
    for (Buffer* buffer : {&distance, &distance_bar, &gap, &gap_bar, &correlation}) {
      buffer->reset(pairs);
    }
    matrix.reset(padded * stride);
    panel.reset(BLOCK * stride);
  }
};

using Workspace = Space<double>;

struct Layer {
  double a, b, rho;
};

struct Process {
  double beta, sigma2, tau2, decay;
};

constexpr int MIXTURE_RUN = 264;  // nodes at a time, whose shares then stay in the cache

// Column-major, as Stan stores them.
struct Mixture {
  int groups;
  const double *omega, *m, *k;
  double *omega_bar, *m_bar, *k_bar;
};

// The routines of one instruction set.
struct Routines {
  void (*measure_pairs)(Workspace&);
  double (*add_layer)(Workspace&, const double*, const double*, Layer, bool, Layer&);
  double (*add_process)(Workspace&, Process, Process&);
  void (*pass_to_nodes)(Workspace&, bool);
  double (*mixture)(Workspace&, const Mixture&, double*);
};

}  // namespace lpjmm
