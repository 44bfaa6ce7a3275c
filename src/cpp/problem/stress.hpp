// A loading margin as a second state: the grid, perhaps less some elements, at a higher load.
//
// Its loads and outputs follow the base state's, and the slack covers the rest. No voltage, flow or
// active power limit applies. A bus that regulates has v ≤ the base state's v and Q ≤ its upper
// limit. That relaxes "v is held, or Q is at its limit", so no complementarity is needed, but a
// solution need not lie on the curve from the base state. Lower reactive limits are left out.
#pragma once

#include "network/edits.hpp"
#include "network/growth.hpp"
#include "problem/problem.hpp"

namespace vscopf::detail {

// The relaxation needs a box for W, and a root below this is collapsed.
inline constexpr Range kStressedVoltage{0.2, 2};
// For a note on what a relaxation of so many stressed states assumes.
std::string stressed_states_text(int states);

State add_stressed_state(Problem& problem, State base, const Outage& outage, const Stress& stress,
                         Variable loading);

// A stressed state has one free output for each bus that regulates or balances. This starts it from
// a power flow's outputs.
void start_stressed_state(const Problem& problem, State state, const ComplexVector& voltage,
                          ComplexVector outputs, Values& values);

// A capacitor at one bus of every state so far. Returns its susceptance, per unit.
Variable add_capacitor(Problem& problem, int bus, double largest);

}  // namespace vscopf::detail
