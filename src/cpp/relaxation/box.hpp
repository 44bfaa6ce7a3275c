#pragma once

#include "forms/opf_model.hpp"

namespace vscopf::detail {

// For each variable of the model, a range that holds an optimal point if the model is feasible.
// Infinite limits are replaced by what the model's equalities imply, where they imply anything.
std::vector<Range> enclosing_box(const Grid& grid, const OpfModel& model);

// The values that one row takes over a box, leaving out one column if it is given.
Range row_range(const SparseRows& rows, int row, const std::vector<Range>& box, int except = -1);

}  // namespace vscopf::detail
