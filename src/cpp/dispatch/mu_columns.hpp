#pragma once

#include "local/limit_multipliers.hpp"

namespace vscopf::detail {

// The MU_* columns of each of the case's tables, in MATPOWER's order and units. None is negative.
struct MuColumns {
  Table bus, gen, branch, dcline;
};

MuColumns mu_columns(const Grid& grid, const LimitMultipliers& limits);

}  // namespace vscopf::detail
