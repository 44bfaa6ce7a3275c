// Newton's method at one loading, with buses taken to their reactive limits and released from them.
#pragma once

#include "power_flow/equations.hpp"

namespace vscopf::detail {

struct NewtonSettings {
  double tolerance = 1e-8;
  int most_iterations = 30;  // counted afresh whenever a bus changes its regulation
  bool near = false;         // whether to give up as soon as the mismatch grows
};

struct NewtonOutcome {
  bool converged = false;
  int iterations = 0;
  // Buses that passed a limit each time that they were released, and were left on it.
  std::vector<int> stuck;
  // At the iterate that came nearest to a solution: power that flows out, less what is injected.
  int worst_bus = -1;
  Complex worst_mismatch;

  bool consistent() const { return converged && stuck.empty(); }
};

NewtonOutcome solve_by_newton(FlowEquations& equations, FlowPoint& point,
                              const NewtonSettings& settings);

}  // namespace vscopf::detail
