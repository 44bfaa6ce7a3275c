// The sample average problem: an operated state for each sample, linked to the variables of a plan.
//
// The band is (v − b)² ≤ |V|² ≤ (v + b)² about the set point v. That is linear in W, v and v². The
// relaxation makes v² a variable of its own, above its tangent at the given plan's set point.
#pragma once

#include "problem/problem.hpp"
#include "stochastic/plan.hpp"

namespace vscopf::detail {

enum class Links {
  kExact,
  kElastic,  // a sample may leave the plan, at a high price
  kRelaxed,
  kGiven  // the plan is not a decision
};

// Sample s is State{s}. Stressed states may be added after them.
class SampleFormulation {
 public:
  // The samples must outlive it.
  SampleFormulation(const std::vector<Sample>& samples, Plan plan, Links links);

  Values start(const std::vector<Schedule>& dispatches) const;
  std::vector<Schedule> dispatches_at(const Values& values) const;
  Plan plan_at(const Values& values) const;

  Problem problem;

 private:
  using Decisions = std::vector<std::pair<int, Variable>>;  // of injectors, or of buses

  void impose_plan(State state);
  void link_active_output(int injector);
  void link_intermittent_output(int injector);
  void link_reactive_output(int injector);
  void link_voltage(int bus);
  void follow(Variable output, Expression planned);
  Row add_link(Expression terms, Range range, nlp::Site site, double give);

  const std::vector<Sample>& samples_;
  const Grid& grid_;
  Plan plan_;
  Links links_;
  Matrix deviations_;
  double elastic_price_ = 0;
  Decisions active_, reactive_, shares_, fractions_, set_points_;
};

}  // namespace vscopf::detail
