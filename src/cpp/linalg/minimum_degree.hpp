#pragma once

#include <vector>

namespace vscopf::detail {

// The columns in approximate minimum degree order, for the pattern of A + Aᵀ, with A compressed by
// columns, their rows ascending, and its diagonal present.
std::vector<int> minimum_degree_order(int order, const int* starts, const int* rows);

}  // namespace vscopf::detail
