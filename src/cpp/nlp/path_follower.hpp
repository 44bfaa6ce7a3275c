// One iteration of the interior-point method: the choice of μ, the Newton step, the line search.
#pragma once

#include "nlp/line_search.hpp"

namespace vscopf::detail::nlp {

class PathFollower {
 public:
  PathFollower(BarrierProblem& problem, Workspace& workspace);

  // Starts on a new path. An adaptive one chooses μ afresh at each step, for as long as that makes
  // progress. Otherwise μ falls whenever the point is near enough to the path.
  void restart(double mu, bool adaptive);

  // For a point whose rows' multipliers are zero.
  void estimate_multipliers();

  // The length of the step taken; 0 if there was none.
  double step();

  double mu() const { return mu_; }
  double shift() const { return system_.shift(); }

 private:
  void choose_mode();
  void lower_barrier();
  double predict_and_correct();

  BarrierProblem& problem_;
  NewtonSystem system_;
  LineSearch search_;
  Step step_;
  Vector targets_;  // for the products of gaps and multipliers
  Vector no_residual_;

  Filter progress_;  // of the adaptive steps, in the objective without its barrier
  double mu_ = 0, largest_mu_ = 0;
  bool adaptive_ = false, free_ = false;  // whether μ may be chosen afresh: ever, and now
  int shortened_ = 0;                     // steps in a row that the line search has cut
};

}  // namespace vscopf::detail::nlp
