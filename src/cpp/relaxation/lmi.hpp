// U(W) = Σ W_lj A_l A_jᵀ, which is J Jᵀ when W = V Vᴴ.
//
// Row r of the power flow map is Vᴴ H_r V, so U_rs = 4 Re Σ_j (H_r V)_j conj((H_s V)_j) over the
// buses j that are not slack. Bus j's term touches only its neighbours, and no A_l is formed.
#pragma once

#include "problem/pattern.hpp"

namespace vscopf::detail {

struct LmiMap {
  int order = 0;
  std::vector<int> row, column;  // the stored entries of U, row ≤ column
  SparseRows coefficients;       // entries × w

  SparseColumns evaluate(const Vector& w) const;  // both triangles

  // The entries a ≤ b of basisᵀ U(w) basis, column by column, as rows on w.
  SparseRows project(const Matrix& basis) const;
};

// The pattern must hold the squared graph.
LmiMap assemble_lmi(const Grid& grid, const Pattern& pattern);

}  // namespace vscopf::detail
