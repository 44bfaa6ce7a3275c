// The power flow equations F(V, λ) = 0 of a grid, where λ is the loading.
//
// Vectors have one complex entry a bus: P + jQ for the equations, and dθ + j d|V| for a step.
// A step is solved for in rectangular coordinates and taken in polar ones, where dV / V is
// d|V| / |V| + j dθ. That is the polar Newton step, which converges from further away.
#pragma once

#include "network/growth.hpp"
#include "stability/jacobian.hpp"

namespace vscopf::detail {

// Per unit. It keeps a dispatch that sits on a reactive limit from counting as beyond it.
inline constexpr double kReactiveSlack = 1e-6;

enum class ReactiveLimits { kNone, kBoth, kUpperOnly };

// A bus that regulates holds its voltage, or else stands at a limit with its voltage on the side
// of the set point that this explains.
enum class Regulation : char { kNone, kHolding, kAtUpper, kAtLower, kBalancing };

struct FlowPoint {
  ComplexVector voltage;
  double lambda = 0;
  std::vector<Regulation> regulation;  // by bus
};

class FlowEquations {
 public:
  // Throws CaseError for a set point that is not positive. The grid must outlive it.
  FlowEquations(const Grid& grid, ReactiveLimits limits, const Growth& growth = {});

  const Grid& grid() const { return grid_; }
  const Vector& setpoints() const { return setpoint_; }  // 0 at a bus that does not regulate
  ComplexVector scheduled(double lambda) const { return scheduled_ + lambda * growth_; }

  // From these voltages, with every set point held.
  FlowPoint point_at(ComplexVector voltage, double lambda) const;
  // A point of a like grid, with the regulation that still applies.
  FlowPoint adopt(const FlowPoint& point) const;

  ComplexVector mismatch(const FlowPoint& point) const;
  ComplexVector growth(const FlowPoint& point) const;  // −∂F/∂λ
  // Beside a stiff branch, the tolerance is no less than the rounding error of the bus's power.
  bool within(const ComplexVector& mismatch, double tolerance) const;

  std::vector<BusRows> jacobian_rows(const FlowPoint& point) const;
  bool factorize(const FlowPoint& point);
  const BlockLu& factors() const { return lu_; }  // of J in rectangular coordinates
  int determinant_sign() const { return lu_.determinant_sign(); }
  // The step that changes F by `rows`, on the factors of this point.
  ComplexVector response(const FlowPoint& point, const ComplexVector& rows) const;
  static void move(FlowPoint& point, const ComplexVector& step);

  // The buses whose regulation can change, and for each how far it is past a change.
  const std::vector<int>& limited_buses() const { return limited_; }
  Vector excess(const FlowPoint& point) const;
  // Holds the bus at the limit that it has passed, or releases it.
  void change_regulation(FlowPoint& point, int bus) const;

  ComplexVector outputs(const FlowPoint& point) const;  // of each injector

 private:
  void schedule(const Growth& growth);
  void regulate(ReactiveLimits limits);
  // What the bus's regulating injectors must add to its schedule.
  Complex surplus(const FlowPoint& point, int bus) const;

  const Grid& grid_;
  std::vector<Regulation> regulation_;  // before any limit is reached
  std::vector<int> limited_;
  std::vector<Range> reactive_;
  Vector setpoint_, rounding_;
  ComplexVector scheduled_, growth_;  // without the Q of injectors that regulate
  ComplexVector output_growth_;       // by injector
  BlockLu lu_;
};

}  // namespace vscopf::detail
