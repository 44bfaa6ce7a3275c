#pragma once

#include "relaxation/linear_form.hpp"

namespace vscopf::detail {

// For each column, a range that holds an optimal point if the problem is feasible.
// Infinite limits are replaced by what the equalities imply, where they imply anything.
std::vector<Range> enclosing_box(const LinearForm& form, const std::vector<CostLevel>& levels);

// The values that one row takes over a box, leaving out one column if it is given.
Range row_range(const SparseRows& rows, int row, const std::vector<Range>& box, int except = -1);

}  // namespace vscopf::detail
