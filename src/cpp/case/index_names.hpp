#pragma once

#include <string_view>
#include <utility>
#include <vector>

namespace vscopf::detail {

using IndexNames = std::vector<std::pair<std::string_view, int>>;

// What MATPOWER's idx_bus, idx_gen, idx_brch, idx_cost or idx_dcline returns, in its order. Empty
// for any other function.
IndexNames index_names(std::string_view function);

}  // namespace vscopf::detail
