// The required margins that a problem holds as stressed states. Few outages bind, so they are added
// as their traces fall short.
#pragma once

#include "dispatch/screening.hpp"
#include "local/local_solver.hpp"
#include "problem/easing.hpp"

namespace vscopf::detail {

// What the problem is solved for. Where that is not the cost, the cost still breaks ties.
struct Goal {
  enum class Kind { kLeastCost, kLargestLoading, kLeastCapacitors, kLeastEasing };
  Kind kind = Kind::kLeastCost;
  double weight = 0;                 // in $/h, of a unit of loading, susceptance or easing
  double most_surplus = kInfinity;   // kLargestLoading raises all targets by one surplus
  std::vector<int> candidates = {};  // the buses that may get a capacitor
  double largest_capacitor = kInfinity;
  std::vector<int> fixed_voltages = {};  // the buses whose limits are not eased
};

// A problem with its start, and the handles by which its solution is read.
struct Formulation {
  Problem problem;
  Values start;
  std::vector<Variable> loadings;  // of each held state
  std::vector<Variable> capacitors;
  Variable surplus;                               // for kLargestLoading
  std::vector<ReactiveGive> reactive_gives = {};  // for kLeastEasing
};

class HeldStates {
 public:
  // The grid and the requirements must outlive it.
  HeldStates(const Grid& grid, const Requirements& requirements, Schedule start)
      : grid_(&grid), requirements_(&requirements), schedule_(std::move(start)) {}

  const Schedule& schedule() const { return schedule_; }
  double surplus() const { return surplus_; }  // at which the states stand, for kLargestLoading
  std::vector<int> margins() const;            // that are held, by their indices
  bool holds(int margin) const;

  // Adds a margin, or else starts its state afresh, where its curve from the schedule ends or
  // reaches `loading`.
  void hold(int margin, double loading, const MarginTracer& tracer);
  // Asks the problem for this much more than the target, where its state promised too much.
  void raise(int margin, double amount);

  Formulation formulate(const Goal& goal) const;
  // The problem with only these of the held states, each at its target and no more.
  Problem at_targets(const std::vector<int>& margins) const;
  // Takes a solution as the schedule, and as the start of the next problem.
  void move_to(const Formulation& formulation, const Goal& goal, const Point& point);

 private:
  struct Held {
    int margin;
    double extra = 0;
    FlowSolution start;
  };
  Held& find(int margin);

  const Grid* grid_;
  const Requirements* requirements_;
  Schedule schedule_;
  double surplus_ = 0;
  std::vector<Held> held_;
};

}  // namespace vscopf::detail
