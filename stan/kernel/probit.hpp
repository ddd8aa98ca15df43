// The log-likelihood of one pair, ties log Phi(eta) + non_ties log Phi(-eta): exactly, and as a
// table of cubics whose slope is right to about 1e-9.
#pragma once

#include <cmath>

#include "workspace.hpp"

namespace lpjmm::probit {

constexpr double REACH = 8;  // the table covers |eta| up to here; beyond, Phi is 1 to 1e-15
constexpr double PER_UNIT = 128;
constexpr int KNOTS = 2 * static_cast<int>(REACH * PER_UNIT) + 1;

// log Phi(t) and its derivative, for any t.
inline void log_Phi(double t, double& value, double& hazard) {
  const double log_density = -0.5 * (t * t + LOG_TWO_PI);
  if (t > -30) {
    const double tail = 0.5 * std::erfc(std::fabs(t) * 0.7071067811865476);
    value = t > 0 ? std::log1p(-tail) : std::log(tail);
    hazard = std::exp(log_density - value);
  } else {
    const double s = 1 / (t * t);
    hazard = -t / (1 - s * (1 - 3 * s * (1 - 5 * s * (1 - 7 * s))));
    value = log_density - std::log(hazard);
  }
}

__attribute__((noinline, cold)) inline void exact(double eta, double ties, double non_ties,
                                                  double& value, double& slope) {
  value = slope = 0;
  for (const double side : {1.0, -1.0}) {
    const double count = side > 0 ? ties : non_ties;
    if (count == 0) continue;
    double part, hazard;
    log_Phi(side * eta, part, hazard);
    value += count * part;
    slope += count * side * hazard;
  }
}

inline void fill_table(double* table) {
  for (int knot = 0; knot < KNOTS; ++knot) {
    for (const int side : {1, -1}) {
      const double t = side * (knot / PER_UNIT - REACH);
      double value, first;
      log_Phi(t, value, first);
      const double second = -first * (t + first);
      const double third = -second * (t + 2 * first) - first;
      const double taylor[] = {value, side * first, second / 2, side * third / 6};
      for (int outcome = 0; outcome < 9; ++outcome) {
        const int count = side > 0 ? outcome / 3 : outcome % 3;
        for (int n = 0; n < 4; ++n) table[4 * (outcome * KNOTS + knot) + n] += count * taylor[n];
      }
    }
  }
}

// Four Taylor coefficients for each outcome (3 ties + non_ties) and knot.
inline const double* table() {
  static Buffer buffer;
  static const double* const filled = (buffer.reset(4 * 9 * KNOTS), fill_table(buffer), buffer);
  return filled;
}

}  // namespace lpjmm::probit
