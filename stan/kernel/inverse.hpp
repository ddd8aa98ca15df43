// The inverse and determinant of a positive definite matrix, by a blocked symmetric sweep.
// It costs what a Cholesky factor and its inverse do, but nearly all of it is one tight loop.

// Inverts the Cholesky factor of a diagonal block. Returns log det, or NaN if there is no factor.
inline double invert_factor(const Real* block, int stride, Real (&inverse)[BLOCK][BLOCK]) {
  Real a[BLOCK][BLOCK], pivots[BLOCK];
  double determinant = 1;
#pragma GCC unroll 8
  for (int i = 0; i < BLOCK; ++i) {
#pragma GCC unroll 8
    for (int j = 0; j < BLOCK; ++j) {
      a[i][j] = block[i * stride + j];
      inverse[i][j] = i == j;
    }
  }
#pragma GCC unroll 8
  for (int k = 0; k < BLOCK; ++k) {
    if (!(a[k][k] > 0)) return std::numeric_limits<double>::quiet_NaN();
    determinant *= a[k][k];
    pivots[k] = 1 / a[k][k];
#pragma GCC unroll 8
    for (int i = k + 1; i < BLOCK; ++i) {
      const Real factor = a[i][k] * pivots[k];
#pragma GCC unroll 8
      for (int j = k + 1; j <= i; ++j) a[i][j] -= factor * a[j][k];
#pragma GCC unroll 8
      for (int j = 0; j <= k; ++j) inverse[i][j] -= factor * inverse[k][j];
    }
  }
  for (int i = 0; i < BLOCK; ++i) {
    const Real scale = std::sqrt(pivots[i]);
    for (int j = 0; j < BLOCK; ++j) inverse[i][j] *= scale;
  }
  return std::log(determinant);
}

// The panel is stored in strips of this many columns, so that a tile reads it in order.
constexpr int STRIP = LANES == 8 ? 8 : 4;
constexpr int ROWS = sizeof(Pack) == 64 ? 8 : 4;  // of a tile; AVX-512 has twice the registers

LPJMM_INLINE int in_panel(int row, int column) {
  return (column / STRIP * BLOCK + row) * STRIP + column % STRIP;
}

// Subtracts left' right from a tile of ROWS rows and some strips of columns, held in registers.
template <int STRIPS, int RANK>
LPJMM_INLINE void update_tile(Real* tile, int stride, const Real* left, const Real* right) {
  constexpr int PACKS = STRIPS * STRIP / LANES;
  Pack sums[ROWS][PACKS];
#pragma GCC unroll 24
  for (int n = 0; n < ROWS * PACKS; ++n) {
    sums[n / PACKS][n % PACKS] = load(tile + n / PACKS * stride + n % PACKS * LANES);
  }
#pragma GCC unroll 8
  for (int c = 0; c < RANK; ++c, left += STRIP, right += STRIP) {
#pragma GCC unroll 24
    for (int n = 0; n < ROWS * PACKS; ++n) {
      sums[n / PACKS][n % PACKS] -= left[n / PACKS] * load(right + in_panel(0, n % PACKS * LANES));
    }
  }
#pragma GCC unroll 24
  for (int n = 0; n < ROWS * PACKS; ++n) {
    store(tile + n / PACKS * stride + n % PACKS * LANES, sums[n / PACKS][n % PACKS]);
  }
}

// Subtracts panel' panel from the lower triangle, outside the pivot block's rows and columns.
template <int RANK>
inline void update_rest(Workspace& w, int pivot) {
  constexpr int MOST = LANES == 2 ? 1 : 3;  // strips that fit in the registers
  const Real* panel = w.panel;
  const int stride = w.stride;
  for (int i = 0; i < w.nodes; i += ROWS) {
    if (i / BLOCK * BLOCK == pivot) continue;
    Real* rows = w.matrix + i * stride;
    const Real* left = panel + in_panel(0, i);
    for (int side = 0; side < (i < pivot ? 1 : 2); ++side) {
      int j = side ? pivot + BLOCK : 0;
      const int last = i / STRIP * STRIP + STRIP, end = side ? last : std::min(last, pivot);
      for (; j + MOST * STRIP <= end; j += MOST * STRIP) {
        update_tile<MOST, RANK>(rows + j, stride, left, panel + j * BLOCK);
      }
      if (MOST > 2 && j + 2 * STRIP == end) {
        update_tile<2, RANK>(rows + j, stride, left, panel + j * BLOCK);
      } else if (j < end) {
        update_tile<1, RANK>(rows + j, stride, left, panel + j * BLOCK);
      }
    }
  }
}

// With F the inverse factor and P a block of the pivot rows: saves F P, and turns P into F' F P.
LPJMM_INLINE void solve_block(Real* block, int stride, const Real (&factor)[BLOCK][BLOCK],
                              Real* saved) {
  for (int j = 0; j < BLOCK; j += LANES) {
    Pack rows[BLOCK];
#pragma GCC unroll 8
    for (int c = 0; c < BLOCK; ++c) rows[c] = load(block + c * stride + j);
#pragma GCC unroll 8
    for (int c = BLOCK - 1; c >= 0; --c) {
      rows[c] *= factor[c][c];
#pragma GCC unroll 8
      for (int e = 0; e < c; ++e) rows[c] += factor[c][e] * rows[e];
      store(saved + in_panel(c, j), rows[c]);
    }
#pragma GCC unroll 8
    for (int c = 0; c < BLOCK; ++c) {
      rows[c] *= factor[c][c];
#pragma GCC unroll 8
      for (int e = c + 1; e < BLOCK; ++e) rows[c] += factor[e][c] * rows[e];
      store(block + c * stride + j, rows[c]);
    }
  }
}

LPJMM_INLINE void transpose_block(const Real* from, int from_stride, Real* to, int to_stride) {
  for (int r = 0; r < BLOCK; r += LANES) {
    for (int c = 0; c < BLOCK; c += LANES) {
      Pack square[LANES];
#pragma GCC unroll 8
      for (int n = 0; n < LANES; ++n) square[n] = load(from + (r + n) * from_stride + c);
      transpose(square);
#pragma GCC unroll 8
      for (int n = 0; n < LANES; ++n) store(to + (c + n) * to_stride + r, square[n]);
    }
  }
}

// Replaces the lower triangle of w.matrix by that of minus its inverse. Returns log det.
inline double sweep(Workspace& w) {
  Real *matrix = w.matrix, *panel = w.panel;
  double log_determinant = 0;
  const int size = w.padded, stride = w.stride;
  for (int k = 0; k < size; k += BLOCK) {
    Real* pivot_rows = matrix + k * stride;
    alignas(64) Real factor[BLOCK][BLOCK], turned[BLOCK * BLOCK];
    log_determinant += invert_factor(pivot_rows + k, stride, factor);
    if (std::isnan(log_determinant)) break;

    // Minus the identity in the diagonal block comes out as minus that block's inverse.
    for (int r = 0; r < BLOCK; ++r) {
      for (int c = 0; c < BLOCK; ++c) pivot_rows[r * stride + k + c] = r == c ? -1 : 0;
    }
    for (int j = 0; j <= k; j += BLOCK)
      solve_block(pivot_rows + j, stride, factor, panel + j * BLOCK);
    for (int i = k + BLOCK; i < size; i += BLOCK) {
      transpose_block(matrix + i * stride + k, stride, turned, BLOCK);
      solve_block(turned, BLOCK, factor, panel + i * BLOCK);
      transpose_block(turned, BLOCK, matrix + i * stride + k, stride);
    }
    w.nodes - k <= 4 ? update_rest<4>(w, k) : update_rest<BLOCK>(w, k);
  }
  return log_determinant;
}
