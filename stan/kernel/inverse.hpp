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

// Subtracts a part of panel' panel from four rows and 2 * LANES columns, held in registers.
// `left` and `right` each point to one tile of the panel.
LPJMM_INLINE void update_tile(double* tile, int stride, const double* left, const double* right) {
  Pack low[4], high[4];
#pragma GCC unroll 4
  for (int r = 0; r < 4; ++r) {
    low[r] = load(tile + r * stride);
    high[r] = load(tile + r * stride + LANES);
  }
#pragma GCC unroll 8
  for (int c = 0; c < BLOCK; ++c) {
    const Pack right_low = load(right + c * BLOCK), right_high = load(right + c * BLOCK + LANES);
#pragma GCC unroll 4
    for (int r = 0; r < 4; ++r) {
      const Pack factor = splat(left[c * BLOCK + r]);
      low[r] -= factor * right_low;
      high[r] -= factor * right_high;
    }
  }
#pragma GCC unroll 4
  for (int r = 0; r < 4; ++r) {
    store(tile + r * stride, low[r]);
    store(tile + r * stride + LANES, high[r]);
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
      store(saved + c * BLOCK + j, rows[c]);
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
#if LANES == 4
  for (int r = 0; r < BLOCK; r += 4) {
    for (int c = 0; c < BLOCK; c += 4) {
      Pack rows[4];
#pragma GCC unroll 4
      for (int n = 0; n < 4; ++n) rows[n] = load(from + (r + n) * from_stride + c);
      const Pack even01 = _mm256_unpacklo_pd(rows[0], rows[1]);
      const Pack odd01 = _mm256_unpackhi_pd(rows[0], rows[1]);
      const Pack even23 = _mm256_unpacklo_pd(rows[2], rows[3]);
      const Pack odd23 = _mm256_unpackhi_pd(rows[2], rows[3]);
      double* corner = to + c * to_stride + r;
      store(corner, _mm256_permute2f128_pd(even01, even23, 0x20));
      store(corner + to_stride, _mm256_permute2f128_pd(odd01, odd23, 0x20));
      store(corner + 2 * to_stride, _mm256_permute2f128_pd(even01, even23, 0x31));
      store(corner + 3 * to_stride, _mm256_permute2f128_pd(odd01, odd23, 0x31));
    }
  }
#else
  for (int r = 0; r < BLOCK; ++r) {
    for (int c = 0; c < BLOCK; ++c) to[c * to_stride + r] = from[r * from_stride + c];
  }
#endif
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
    for (int j = 0; j <= k; j += BLOCK) solve_block(pivot_rows + j, stride, factor, panel + j * BLOCK);
    for (int i = k + BLOCK; i < size; i += BLOCK) {
      transpose_block(matrix + i * stride + k, stride, turned, BLOCK);
      solve_block(turned, BLOCK, factor, panel + i * BLOCK);
      transpose_block(turned, BLOCK, matrix + i * stride + k, stride);
    }

    for (int i = 0; i < w.nodes; i += 4) {
      const int block_start = i / BLOCK * BLOCK;
      if (block_start == k) continue;
      const double* left = panel + block_start * BLOCK + i % BLOCK;
      for (int j = 0; j <= block_start; j += BLOCK) {
        if (j == k) continue;
        for (int part = 0; part < BLOCK; part += 2 * LANES) {
          update_tile(matrix + i * stride + j + part, stride, left, panel + j * BLOCK + part);
        }
      }
    }
  }
  return log_determinant;
}
