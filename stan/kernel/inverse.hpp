// The inverse and determinant of a positive definite matrix, by a blocked symmetric sweep.
// It costs what a Cholesky factor and its inverse do, but nearly all of it is one tight loop.

// Inverts the Cholesky factor of a diagonal block. Returns log det, or NaN if there is no factor.
inline double invert_factor(const double* block, int stride, double (&inverse)[BLOCK][BLOCK]) {
  double a[BLOCK][BLOCK], pivots[BLOCK], determinant = 1;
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
      const double factor = a[i][k] * pivots[k];
#pragma GCC unroll 8
      for (int j = k + 1; j <= i; ++j) a[i][j] -= factor * a[j][k];
#pragma GCC unroll 8
      for (int j = 0; j <= k; ++j) inverse[i][j] -= factor * inverse[k][j];
    }
  }
  for (int i = 0; i < BLOCK; ++i) {
    const double scale = std::sqrt(pivots[i]);
    for (int j = 0; j < BLOCK; ++j) inverse[i][j] *= scale;
  }
  return std::log(determinant);
}

// The panel is stored in strips of four columns, so that a tile reads it in order.
LPJMM_INLINE int in_panel(int row, int column) {
  return (column / 4 * BLOCK + row) * 4 + column % 4;
}

// Subtracts left' right from a tile of four rows and WIDTH columns, held in registers.
template <int WIDTH, int RANK>
LPJMM_INLINE void update_tile(double* tile, int stride, const double* left, const double* right) {
  constexpr int PACKS = WIDTH / LANES;
  Pack sums[4][PACKS];
#pragma GCC unroll 12
  for (int n = 0; n < 4 * PACKS; ++n) {
    sums[n / PACKS][n % PACKS] = load(tile + n / PACKS * stride + n % PACKS * LANES);
  }
#pragma GCC unroll 8
  for (int c = 0; c < RANK; ++c, left += 4, right += 4) {
#pragma GCC unroll 12
    for (int n = 0; n < 4 * PACKS; ++n) {
      sums[n / PACKS][n % PACKS] -= left[n / PACKS] * load(right + in_panel(0, n % PACKS * LANES));
    }
  }
#pragma GCC unroll 12
  for (int n = 0; n < 4 * PACKS; ++n) {
    store(tile + n / PACKS * stride + n % PACKS * LANES, sums[n / PACKS][n % PACKS]);
  }
}

// Subtracts panel' panel from the lower triangle, outside the pivot block's rows and columns.
template <int RANK>
inline void update_rest(Workspace& w, int pivot) {
  constexpr int WIDE = LANES == 4 ? 12 : 4;  // what fits in sixteen registers
  const double* panel = w.panel;
  const int stride = w.stride;
  for (int i = 0; i < w.nodes; i += 4) {
    if (i / BLOCK * BLOCK == pivot) continue;
    double* rows = w.matrix + i * stride;
    const double* left = panel + i * BLOCK;
    for (int side = 0; side < (i < pivot ? 1 : 2); ++side) {
      int j = side ? pivot + BLOCK : 0;
      const int end = side ? i + 4 : std::min(i + 4, pivot);
      for (; j + WIDE <= end; j += WIDE) {
        update_tile<WIDE, RANK>(rows + j, stride, left, panel + j * BLOCK);
      }
      if (WIDE > 8 && j + 8 == end) {
        update_tile<8, RANK>(rows + j, stride, left, panel + j * BLOCK);
      } else if (j < end) {
        update_tile<4, RANK>(rows + j, stride, left, panel + j * BLOCK);
      }
    }
  }
}

// With F the inverse factor and P a block of the pivot rows: saves F P, and turns P into F' F P.
LPJMM_INLINE void solve_block(double* block, int stride, const double (&factor)[BLOCK][BLOCK],
                              double* saved) {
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

LPJMM_INLINE void transpose_block(const double* from, int from_stride, double* to, int to_stride) {
  for (int r = 0; r < BLOCK; r += LANES) {
    for (int c = 0; c < BLOCK; c += LANES) {
      Pack square[LANES];
#pragma GCC unroll 4
      for (int n = 0; n < LANES; ++n) square[n] = load(from + (r + n) * from_stride + c);
      transpose(square);
#pragma GCC unroll 4
      for (int n = 0; n < LANES; ++n) store(to + (c + n) * to_stride + r, square[n]);
    }
  }
}

// Replaces the lower triangle of w.matrix by that of minus its inverse. Returns log det.
inline double sweep(Workspace& w) {
  double *matrix = w.matrix, *panel = w.panel, log_determinant = 0;
  const int size = w.padded, stride = w.stride;
  for (int k = 0; k < size; k += BLOCK) {
    double* pivot_rows = matrix + k * stride;
    alignas(64) double factor[BLOCK][BLOCK], turned[BLOCK * BLOCK];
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
