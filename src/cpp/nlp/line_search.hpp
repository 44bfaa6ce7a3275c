// The filter line search of Wächter and Biegler (2006): a step must lower the infeasibility or the
// barrier objective, against the present point and against those in the filter.
#pragma once

#include <array>

#include "nlp/newton_system.hpp"

namespace vscopf::detail::nlp {

// Pairs of infeasibility and objective. When it is full, the oldest is forgotten.
class Filter {
 public:
  void clear() { added_ = 0; }
  void add(double infeasibility, double objective) {
    pairs_[added_++ % pairs_.size()] = {infeasibility, objective};
  }
  bool admits(double infeasibility, double objective) const;

 private:
  std::array<std::array<double, 2>, 32> pairs_{};
  std::size_t added_ = 0;
};

// The longest step, up to 1, that takes no value more than `fraction` of the way to zero.
double step_to_boundary(const Vector& values, const Vector& step, double fraction);

class LineSearch {
 public:
  LineSearch(BarrierProblem& problem, NewtonSystem& system);

  void forget() { filter_.clear(); }

  // Moves the problem's point along the step that `targets` gave. Returns the length taken, or 0.
  // Without `backtrack`, only the longest is tried.
  double advance(double mu, const Vector& targets, const Step& step, bool backtrack);
  // Takes the longest step, whatever it gains.
  double force(double mu, const Step& step);

  int halvings() const { return halvings_; }

 private:
  double longest(const Step& step) const;
  void try_point(const Step& step, double length);
  bool acceptable(double length);
  double correct(const Vector& targets, double length);
  double accept(const Step& step, double length);

  BarrierProblem& problem_;
  NewtonSystem& system_;
  Filter filter_;
  Iterate trial_;
  Step corrected_;
  Vector residual_;
  double small_, large_;  // infeasibilities
  double mu_ = 0, slope_ = 0;
  int halvings_ = 0;
};

}  // namespace vscopf::detail::nlp
