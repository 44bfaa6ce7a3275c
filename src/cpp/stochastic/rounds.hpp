// Rounds of the sample average problem. Each solves it with the constraints on σ_min and the
// stressed states held so far, measures every sample, and holds those that fall short. σ_min is
// held as in local/refinement.hpp, and a loading margin as in dispatch/generation.hpp.
#pragma once

#include "dispatch/solvers.hpp"
#include "stochastic/check.hpp"
#include "stochastic/formulation.hpp"

namespace vscopf::detail {

struct Planned {
  Plan plan;
  std::vector<Schedule> dispatches;
  bool serves_all = false;  // by the rounds' own measures; it is yet to be verified
  std::string local_solver = {};
  std::vector<int> held_sigma = {}, held_loading = {};  // the samples that needed a constraint
};

// The cheapest point that served all samples, or else the last feasible one, or else the start.
Planned solve_in_sample_rounds(const std::vector<Sample>& samples, const SampleTargets& targets,
                               const Solvers& solvers, Planned start, Links links);

}  // namespace vscopf::detail
