// What would mend a problem that has no dispatch: the least easing of limits, by local search.
#pragma once

#include "dispatch/screening.hpp"
#include "dispatch/solvers.hpp"
#include "verify/limits.hpp"

namespace vscopf::detail {

// It is yet to be verified, on the grid with those limits.
struct Remedy {
  std::vector<Limit> limits;  // each with the value that it must admit
  Schedule dispatch;
};

// Buses in `fixed` keep their voltage limits. `start` may be empty.
std::optional<Remedy> least_easing(const Grid& grid, Requirements requirements, double sigma,
                                   const std::vector<int>& fixed,
                                   const std::optional<Schedule>& start, Solvers solvers);

}  // namespace vscopf::detail
