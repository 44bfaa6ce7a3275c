// A program as the interior-point method sees it, and the point that the method has reached.
#pragma once

#include "nlp/program.hpp"

namespace vscopf::detail::nlp {

// gap = side · (primal[index] − value) stays positive.
struct Bound {
  int index;
  double side, value;
  double pull;  // towards a bound with no opposite, or the barrier would push on for ever
};

struct Iterate {
  Vector primal;  // x, then each row's slack; that of an equality stays at its value
  Vector rows;    // the multipliers y
  // For each bound. Gaps are carried along, since a subtraction could round them to zero.
  Vector gaps, duals;
  // What evaluate() makes of these.
  Vector constraints, residual;
  double cost = 0, objective = 0, barrier_sum = 0, infeasibility = 0;

  double merit(double mu) const { return objective + mu * barrier_sum; }
};

struct Step {
  Vector primal, rows, gaps, duals;
};

// The restoration phase's problem. It has no cost, and its rows may give way:
//
//   minimise ½ softness ‖y‖² + ½ proximity ‖x − centre‖²   subject to   c(x) − s = softness · y.
struct Elasticity {
  double softness = 0, proximity = 0;
  Vector centre;
};

struct Errors {
  double dual = 0, primal = 0;  // the first relative to the multipliers' size
  double violation = 0;         // of the program's own, unscaled rows
  double least_product = 0, mean_product = 0, largest_product = 0;  // of a gap and its multiplier
  double product_scale = 1, largest_multiplier = 0;

  double overall(double mu) const;
};

class BarrierProblem {
 public:
  // Scales the rows, and moves the start inside its bounds.
  BarrierProblem(const Program& program, const Settings& settings);

  void evaluate(Iterate& point);
  // Finds what follows from the point last evaluated, which must be `at`.
  void linearise();
  void find_hessian(double* entries);

  // Whether a variable or a row's multiplier is an unknown: not if it is fixed, or the row is free.
  bool is_unknown(int index) const { return unknown_[index]; }
  bool is_bounded(int index) const { return bounded_[index]; }
  bool restoring() const { return elasticity.softness > 0; }
  Step empty_step() const;
  void write(Solution& solution) const;

  const Program& program;
  const int n, m;
  std::vector<Bound> bounds;
  Elasticity elasticity;
  Iterate at;
  double first_barrier = 0;

  Vector gradient, jacobian;
  Vector stationarity;  // the Lagrangian's gradient by x and s, without the bounds' multipliers
  Errors errors;

 private:
  void scale_rows();
  void add_bounds(int index, double lower, double upper, double scale, double push);
  void start_multipliers(const Settings& settings);
  void measure();

  std::unique_ptr<Evaluator> evaluator_;
  Vector row_scale_, scratch_;
  std::vector<char> unknown_, bounded_;
};

}  // namespace vscopf::detail::nlp
