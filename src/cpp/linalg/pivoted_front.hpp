// Partial LDLᵀ of a dense symmetric matrix, with 1 × 1 and 2 × 2 pivots chosen by a threshold.
#pragma once

namespace vscopf::detail {

// A row of D⁻¹, which is tridiagonal.
struct InversePivot {
  double diagonal, below;
};

struct PivotedFront {
  static constexpr int kPanel = 32;  // pivots between updates of the rest
  static int stride_for(int size) { return (size + 3) & ~3; }
  static int scratch_for(int size) { return (kPanel + 1) * stride_for(size); }

  // The lower triangle by columns, in a square of stride_for(size) that is padded with zeros.
  // Pivots' columns become those of L, with zeros on the diagonal and in the few rows above it.
  double* matrix;
  int size;
  int candidates;  // the first rows, which alone may be pivots
  int* unknowns;   // of the rows, and exchanged with them
  InversePivot* inverse;
  double* scratch;

  int pivots = 0, negative = 0;

  // Takes pivots for as long as one keeps the entries of L within `most_growth`.
  void eliminate(double most_growth);
};

}  // namespace vscopf::detail
