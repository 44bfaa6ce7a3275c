// The linear system of a Newton step, which solver.hpp derives.
#pragma once

#include "linalg/indefinite_ldl.hpp"
#include "nlp/barrier_problem.hpp"

namespace vscopf::detail::nlp {

// The symbolic analysis, kept for the next program with the same pattern.
// It changes no result. One solve may use it at a time.
class Workspace {
 public:
  // Keeps the pattern, and analyses it unless it is the last one again.
  const SymmetricPattern& adopt(SymmetricPattern pattern);
  const AssemblyTree& tree() const { return *tree_; }
  int analyses() const { return analyses_; }

 private:
  SymmetricPattern pattern_;
  std::optional<AssemblyTree> tree_;
  int analyses_ = 0;
};

class NewtonSystem {
 public:
  NewtonSystem(BarrierProblem& problem, Workspace& workspace);

  // Factorises at the problem's point, with a shift that makes the Hessian convex along the rows.
  // False if none does.
  bool factor();

  // The step that would take away `residual` from the rows, and bring each product of a gap and its
  // multiplier to its target.
  void solve(double mu, const Vector& targets, const Vector& residual, Step& step);
  // The same, without iterative refinement.
  void estimate(double mu, const Vector& targets, const Vector& residual, Step& step);

  double shift() const { return shift_; }

 private:
  SymmetricPattern find_pattern();
  void equilibrate();
  bool factor_shifted();
  double find_residual();
  bool solve_refined();
  void set_right_side(double mu, const Vector& targets, const Vector& residual);
  void read_step(const Vector& targets, Step& step);

  BarrierProblem& problem_;
  std::vector<int> sources_;     // of each entry in the Hessian, or after those in the Jacobian
  std::vector<int> curvatures_;  // the Hessian's entries on the diagonal
  int hessian_entries_ = 0;
  const SymmetricPattern& pattern_;
  IndefiniteLdl factors_;

  Vector hessian_, scale_, row_sizes_;
  Vector entries_, diagonal_;  // scaled, like the three vectors of a solve
  Vector weights_;             // Σ, and for a variable the Hessian's diagonal too
  Vector force_;               // fx and fs
  Vector right_, solution_, correction_;
  double shift_ = 0, last_shift_ = 0;
  int unchallenged_ = 0;  // iterations since a shift last proved too small
  double row_shift_ = 0, most_growth_;
};

}  // namespace vscopf::detail::nlp
