// Everything that is compiled once for each instruction set.
#include "simd.hpp"

#include "distances.hpp"
#include "inverse.hpp"
#include "mixture.hpp"
#include "pairs.hpp"
#include "process.hpp"

// The extended model's ties, in single precision.
#include "floats.hpp"
#if LANES == 8
#include "tails.hpp"
#endif
#include "outcomes.hpp"
#include "sampled.hpp"
#include "batch.hpp"

constexpr Routines routines = {measure_pairs, add_layer, add_process, pass_to_nodes, mixture};
