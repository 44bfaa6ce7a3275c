// The power flow equations F(V) = 0 of a grid, in the rows and columns of power_flow_jacobian.
// A step is solved for in rectangular coordinates and taken in polar ones, where dV / V is
// d|V| / |V| + j dθ. That is the polar Newton step, which converges from further away.
#pragma once

#include "stability/jacobian.hpp"
#include "support/sparse_lu.hpp"
#include "vscopf/power_flow.hpp"

namespace vscopf::detail {

// Per unit. It keeps a dispatch that sits on a reactive limit from counting as beyond it.
inline constexpr double kReactiveSlack = 1e-6;

inline bool within(const Vector& mismatch, double tolerance) {
  return (mismatch.array().abs() < tolerance).all();
}

struct Flow {
  bool converged = false;
  int iterations = 0;
  ComplexVector voltage;
  ComplexVector outputs;  // of each injector
  double loss = 0;
};

class FlowEquations {
 public:
  // With `reuse_factors`, each Newton step is followed by steps on the same factors for as long as
  // they gain well. That pays from a start near the solution.
  explicit FlowEquations(const Grid& grid, bool reuse_factors = false);

  const JacobianLayout& layout() const { return layout_; }

  // From the given angles and, where no set point holds, magnitudes.
  Flow solve(const ComplexVector& start, const PowerFlowOptions& options);

  // Loads and the generators' active outputs are (1 + λ) times the grid's.
  Vector mismatch(const ComplexVector& voltage, double lambda) const;
  Vector growth() const;  // −∂F/∂λ

  bool factorize(const ComplexVector& voltage);
  Vector response(const Vector& rhs) const { return lu_.solve(rhs); }

  // Of the grid's stability Jacobian. It spoils the factors.
  double sigma_min(const ComplexVector& voltage);

  // From a change of (Re V, Im V) to one of (θ, |V|), and the latter applied.
  Vector to_polar(const ComplexVector& voltage, Vector change) const;
  ComplexVector moved(ComplexVector voltage, const Vector& polar_change) const;

  // For each bus of the layout, how far its injectors are beyond a reactive limit; −∞ if PQ.
  Vector reactive_excess(const ComplexVector& voltage, double lambda) const;
  // Makes a bus of the layout PQ, at the nearer limit. True if that is the upper one.
  bool hold_at_limit(int place, const ComplexVector& voltage, double lambda);

 private:
  ComplexVector injection(const ComplexVector& voltage) const;
  ComplexVector supply(const ComplexVector& voltage, double lambda) const;
  void iterate(Flow& flow, const PowerFlowOptions& options);
  ComplexVector outputs(const ComplexVector& voltage) const;

  const Grid& grid_;
  bool reuse_factors_;
  JacobianLayout layout_;
  std::vector<std::vector<int>> injectors_;  // by bus
  std::vector<bool> pv_;
  std::vector<Range> reactive_;
  Vector setpoint_;  // 0 at a bus that never held its voltage
  ComplexVector load_, scheduled_, growth_;
  SparseLu lu_;
};

Flow solve_flow(const Grid& grid, const PowerFlowOptions& options);

}  // namespace vscopf::detail
