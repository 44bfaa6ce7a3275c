// From an optimum without the constraint on σ_min to one with it: which starts to refine, and in
// what order. The warm start and the plain optimum come first. After them:
//
// - If refinement fell short, or ended at no local optimum: the best point so far, the optimum with
//   its voltages raised, other optima, and the relaxation's point. That stops at an optimum, or
//   once two starts have ended at the same largest σ_min.
// - If it ended beyond det J = 0, and stability is dear or was not reached: raised or lowered
//   voltages, if either lies on the near side.
// - If the target is unreached but in sight, or the cost rises steeply there: the peak's dispatch.
#pragma once

#include "dispatch/unconstrained.hpp"
#include "local/refinement.hpp"

namespace vscopf::detail {

// The best of the feasible points seen.
struct Incumbents {
  explicit Incumbents(double sigma) : target(sigma) {}
  // True if it becomes the cheapest.
  bool offer(const Point& point);

  double target;
  std::optional<Point> cheapest;  // of those that hold the target
  std::optional<Point> most_stable;
  bool binds = true;        // false if the first optimum holds the target as it is
  bool at_optimum = false;  // whether refinement has ended at a local optimum that holds the target
  int peaks = 0;            // how often it has ended at a local maximum of σ_min instead
};

// For a problem that has an optimum. It keeps the starts that serve every target.
class MultiStart {
 public:
  explicit MultiStart(Unconstrained& base)
      : base_(base), local_(base.local()), plain_(base.optima().at(0)) {}

  // Refines from the warm start, or else from the optimum.
  Incumbents refine_towards(double target, const std::optional<Point>& warm = {});
  // Other starts, if the first fell short or may have missed something better.
  void try_further_starts(Incumbents& incumbents);
  void refine_from_relaxation(const Values& relaxed, Incumbents& incumbents);
  // The most stable point that any start leads to.
  const Point& find_peak();

 private:
  void try_other_starts(Incumbents& incumbents);
  void try_near_side(Incumbents& incumbents);
  void try_from_peak(Incumbents& incumbents);
  void refine_from(Point start, Incumbents& incumbents);
  const Point& solve_raised_start();
  const std::optional<Point>& solve_near_side_start();

  Unconstrained& base_;
  const LocalSolver& local_;
  const Point plain_;
  std::optional<Point> raised_, near_side_, peak_;
  bool near_side_tried_ = false;
};

}  // namespace vscopf::detail
