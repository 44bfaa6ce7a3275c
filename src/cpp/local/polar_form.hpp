// A problem in polar coordinates: its rows, evaluated at w(V).
// Variables are each state's angles and magnitudes, then the controls. Constraints start with the
// problem's rows. More of both may be added before the program is finished.
#pragma once

#include "local/polar_program.hpp"
#include "problem/problem.hpp"

namespace vscopf::detail {

class PolarForm {
 public:
  // The objective is cost_weight × the problem's + proximity / 2 × Σ (|V| − its start)², with the
  // sum over the base state. The problem must outlive it.
  PolarForm(const Problem& problem, const Values& start, double cost_weight, double proximity);

  const Problem& problem() const { return problem_; }
  const Values& start() const { return start_; }
  int angle(State state, int bus) const { return first_angle_[static_cast<int>(state)] + bus; }
  int magnitude(State state, int bus) const {
    return angle(state, bus) + problem_[state].pattern.buses();
  }
  int control(Variable variable) const { return first_angle_.back() + variable.index; }
  int disc_row(int disc) const { return count(problem_.rows()) + disc; }
  // Of a branch of the base state; −1 if its angle has no limit.
  int angle_row(int branch) const { return angle_rows_[branch]; }
  Term polar(const LinearTerm& term) const;
  Values values(const Vector& x) const;

  PolarProgram program;

 private:
  void add_voltages(State state, const ComplexVector& start);
  void add_controls(const Values& start);
  void add_objective(double cost_weight, double proximity);
  void add_rows();
  void add_angle_limits(State state, const ComplexVector& start);

  const Problem& problem_;
  Values start_;
  std::vector<int> first_angle_{0};  // of each state; last, the first control
  std::vector<int> angle_rows_;
};

}  // namespace vscopf::detail
