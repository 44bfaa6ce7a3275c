// A problem without the constraint on σ_min, which is what all thresholds share: its local optima,
// and its relaxations. Each is solved for once.
#pragma once

#include <future>

#include "dispatch/solvers.hpp"
#include "local/local_solver.hpp"

namespace vscopf::detail {

class Unconstrained {
 public:
  // The solvers must outlive it.
  Unconstrained(Problem problem, const Solvers& solvers);
  Unconstrained(const Unconstrained&) = delete;

  const Problem& problem() const { return problem_; }
  const Solvers& solvers() const { return solvers_; }
  const LocalSolver& local() const { return local_; }
  Relaxations& relaxations() { return relaxations_; }

  // From `first` or the stored values, and from others if that fails or leaves a gap.
  void find_optima(const std::optional<Values>& first = {});
  // From one start. True if the solver converged to a feasible point.
  bool descend_from(const Values& start, bool adaptive = false);
  const std::vector<Point>& optima() const { return optima_; }  // cheapest first
  const std::string& failure() const {
    return failure_;
  }  // how the last solve that found none ended

  // Each of these may run the relaxation. Under BoundChoice::kAuto its cliques are capped where
  // that is predicted to pay, and it is solved only roughly if it is far below the cost of an
  // optimum.
  const std::optional<Bound>& solve_plain_bound();
  bool prove_infeasible() { return solve_plain_bound() && plain_bound_->infeasible(); }
  std::optional<Values> find_relaxed_start();
  // The same bound for a dispatch of this cost, or for none: with the full cliques after all, if
  // they could change the status and are affordable, and otherwise with a note.
  const std::optional<Bound>& solve_bound_for(std::optional<double> cost,
                                              std::vector<std::string>& notes);
  // Runs `work`, with the plain bound on another thread if that is slow.
  void beside_plain_bound(const std::function<void()>& work);
  // From a relaxation's solution, if there is one and voltages can be recovered.
  std::optional<Values> start_from(const Vector& x, Cliques cliques);
  bool solved_plain_bound() const {
    return plain_bound_ && plain_bound_->status == RelaxationStatus::kSolved;
  }
  // None if time is up or memory is short; the latter leaves a note.
  std::optional<Bound> try_bound(const RoundSettings& settings);

  const std::vector<std::string>& notes() const { return notes_; }

 private:
  Values middle_values() const;
  void bound_plainly();

  Problem problem_;
  const Solvers& solvers_;
  LocalSolver local_;
  Relaxations relaxations_;
  std::vector<Point> optima_;
  std::string failure_ = "the local solver was not started";
  bool plain_bound_tried_ = false, full_cliques_tried_ = false;
  std::optional<double> known_cost_;  // of a dispatch, where there is no optimum of its own
  std::future<void> bounding_;
  std::optional<Bound> plain_bound_;
  std::vector<std::string> notes_;
};

}  // namespace vscopf::detail
