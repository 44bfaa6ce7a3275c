// Single local solves of one problem, each ending in a checked point.
#pragma once

#include <algorithm>

#include "local/limit_multipliers.hpp"
#include "local/sigma_constraint.hpp"
#include "support/monitor.hpp"
#include "verify/limits.hpp"

namespace vscopf::detail {

// One state's σ_min, and what the constraint on it did.
struct SigmaReading {
  // d cost / d ln σ, in $/h.
  double elasticity() const { return 2 * sigma_multiplier.squaredNorm(); }
  // Of the true σ_min from what the probes saw, relatively.
  double shortfall() const { return std::max(1 - sigma_min / seen_sigma, 0.0); }

  double sigma_min = 0;
  // P such that P Pᵀ is the multiplier of the constraint on σ_min, strongest column first.
  Matrix sigma_multiplier;
  double seen_sigma = kInfinity;  // σ_min as the probes saw it, up to the target
};

// Where a local solve ended, with the base state's σ_min. That, `cost` and `violation` are computed
// afresh there.
struct Point : SigmaReading {
  bool feasible() const { return violation <= kTolerance; }
  const ComplexVector& voltage() const { return values.voltage(kBaseState); }
  double multiplier(Row row) const { return multipliers.rows[static_cast<int>(row)]; }

  Values values;
  double cost = 0, violation = kInfinity;
  bool converged = false;
  std::string solver, status;
  nlp::Multipliers multipliers;  // of the problem without σ_min, for an objective in $/h
  LimitMultipliers limits;       // if it converged
  Vector sensitivity;  // with several states: d objective / d control, for a control that is fixed
};

// Adds penalty · max(1, (sigma / σ_min)²) to the cost, in $/h.
struct SigmaAim {
  State state = kBaseState;
  Probes probes;
  double sigma = 0, penalty = 0;
};

struct Approach {
  double proximity = 0;   // the weight on moves of |V|
  double distance = 0;    // of the start's σ_min from the answer's, relatively
  bool cautious = false;  // after a failure
};

// One round of refinement.
struct Subproblem : SigmaAim, Approach {
  double merit(const Point& point) const;
};

class LocalSolver {
 public:
  // All three must outlive it.
  LocalSolver(const Problem& problem, const nlp::Solver& solver, const Monitor& monitor);

  const Problem& problem() const { return problem_; }
  const Grid& grid() const { return problem_[kBaseState].grid; }
  const Monitor& monitor() const { return monitor_; }
  double cost_scale() const { return cost_scale_; }

  // Without the constraint on σ_min.
  Point solve(const Values& start, bool adaptive = false, double proximity = 0) const;
  Point solve(const Point& start, const Subproblem& round) const;
  // With an aim for any of the states. Each one's reading gives the start's multiplier, and takes
  // that of a feasible end with what the probes saw. A start without multipliers is a cold one.
  Point solve(const Point& start, const std::vector<SigmaAim>& aims,
              const std::vector<SigmaReading*>& readings, const Approach& approach) const;

  // A dispatch drawn towards `factor` times the optimum's voltages, within their limits.
  Point with_voltages_scaled(const Point& optimum, double factor) const;
  // Any values as a point to refine from, borrowing an optimum's multipliers.
  Point resume(Values start, const Point& optimum) const;

 private:
  Point checked(Values values) const;
  Point point_of(const PolarForm& form, const nlp::Solution& solution, int variables, int rows,
                 double weight) const;

  const Problem& problem_;
  const nlp::Solver& solver_;
  const Monitor& monitor_;
  double cost_scale_;
};

}  // namespace vscopf::detail
