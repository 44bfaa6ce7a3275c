// What is decided before the load is known, and the outputs that follow from it in any sample.
#pragma once

#include "dispatch/screening.hpp"

namespace vscopf::detail {

// All samples are edits of one grid. An intermittent generator's PMAX is what it has available.
struct Sample {
  Grid grid;
  double weight = 1;
};

// How an injector's active output is set.
enum class Role : char {
  kBalances,      // freely, at a slack bus
  kShares,        // output + share × (its island's net load − the mean)
  kIntermittent,  // fraction × what is available
  kConstant
};

struct Plan {
  std::vector<Role> roles;  // by injector, as are the next three
  ComplexVector output;     // at the mean net load. Q binds an injector that does not regulate.
  Vector share, fraction;
  Vector magnitude;  // by bus; a set point where the bus regulates
  double band = 0;   // by which a voltage may leave its set point
  Vector net_load;   // the mean, by island
};

// Throws OptionError if a slack bus is left with intermittent generators alone.
std::vector<Role> roles_on(const Grid& grid, const std::vector<int>& intermittent);

std::vector<bool> buses_with_set_points(const Grid& grid);
inline bool regulates(const Injector& unit, const std::vector<bool>& has_set_point) {
  return unit.supplies() && has_set_point[unit.bus];
}

// By sample and island, the load less what intermittent generators have available, over its mean.
Matrix net_load_deviations(const std::vector<Sample>& samples, const Plan& plan);
// Whether these deviations of one island are too small to decide any shares.
bool leaves_shares_open(const Vector& deviations);

// The plan that comes nearest to these dispatches, by least squares. Open shares follow PMAX.
Plan fitted_plan(const std::vector<Sample>& samples, const std::vector<Schedule>& dispatches,
                 std::vector<Role> roles, double band);

// For an injector that balances or regulates, the part that is free is only a guess.
ComplexVector planned_outputs(const Grid& grid, const Plan& plan);
// The same, with each generator stopped at its limits.
ComplexVector attainable_outputs(const Grid& grid, const Plan& plan);

}  // namespace vscopf::detail
