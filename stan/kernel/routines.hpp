// Everything that is compiled once for each instruction set.
#include "simd.hpp"

#include "inverse.hpp"
#include "mixture.hpp"
#include "pairs.hpp"
#include "process.hpp"

constexpr Routines routines = {measure_pairs, add_layer, add_process, pass_to_nodes, mixture};
