// The equations and limits of the optimal power flow, each written once and put on a state.
#pragma once

#include "problem/problem.hpp"

namespace vscopf::detail {

void balance_power(Problem& problem, State state);
void limit_voltages(Problem& problem, State state);  // magnitudes, angles, and the slacks' angles
void limit_outputs(Problem& problem, State state);   // their ranges and couplings
void limit_flows(Problem& problem, State state);
// Throws CaseError if the grid's costs are not supported.
void minimise_cost(Problem& problem, State state, double weight = 1);

// A state with its power balance and every operating limit.
State add_operated_state(Problem& problem, Grid grid);

// One such state, at least cost.
Problem plain_opf(Grid grid);

}  // namespace vscopf::detail
