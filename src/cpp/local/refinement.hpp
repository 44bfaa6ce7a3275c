// Raises σ_min to a target at least cost, by rounds of the probed OPF.
//
// Each round's constraint is a necessary condition, so a round that ends with the true σ_min on
// target ends at a local optimum. Otherwise the next round probes the new lowest singular vectors
// together with the directions that bound in this one, which keeps it from cycling, and older ones
// too if rounds gain little. A proximal term on |V| is added if they stop improving. Once it is
// clear which singular values bind, the last round follows their triplets exactly. While a round
// falls short of its aim the penalty rises, and at its largest the search is for a peak.
#pragma once

#include "local/prober.hpp"

namespace vscopf::detail {

struct RefinementSettings {
  int most_rounds = 40;
  int most_failures = 3;            // of the solver, and apart from those, of following
  int tolerated_setbacks = 2;       // rounds that end worse, before the proximal term sets in
  double longest_step = 1.5;        // the factor on σ_min that one round may ask for
  double trusted_shortfall = 1e-2;  // of the true σ_min from what the probes saw
  double slow = 0.4;                // the share of that shortfall that a slow round leaves
  double neighbour = 2e-2;  // the change of σ over which an optimum's triplet is followed at once
  double first_penalty = 1, last_penalty = 1e4;    // in units of the cost
  double aim_above = 2e-7, most_overshoot = 1e-4;  // of the target
  double cost_tolerance = 2e-6, peak_tolerance = 2e-5;
  ProbeSettings probes;
};

enum class Ending { kOptimum, kPeak, kUnfinished };

// With an infinite target, as far as it goes. `visit` sees the point of every round.
Ending refine(const LocalSolver& local, const Point& start, double target,
              const std::function<void(const Point&)>& visit,
              const RefinementSettings& settings = {});

}  // namespace vscopf::detail
