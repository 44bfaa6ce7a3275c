// The order of work for a threshold on σ_min: refinement, further starts, and the LMI where it
// pays.
#pragma once

#include "dispatch/answer.hpp"

namespace vscopf::detail {

class Dispatcher {
 public:
  // The solvers must outlive it.
  Dispatcher(Problem problem, const Solvers& solvers) : base_(std::move(problem), solvers) {}

  Unconstrained& base() { return base_; }

  // Call this first. The start is for the problem without the constraint on σ_min.
  void find_optima(const std::optional<Values>& first = {});

  // From `warm`, or else from the last dispatch that this returned: the best start for a near σ.
  Answer at_threshold(std::optional<double> sigma, const std::optional<Values>& warm = {});
  Answer at_peak();

  // The two halves of at_threshold, for a caller with work between them. The points may be those of
  // any problem that begins as this one does.
  Incumbents refine(double sigma, const std::optional<Values>& warm = {});
  Answer conclude(std::optional<double> sigma, const Incumbents& incumbents,
                  std::vector<std::string> notes = {});

 private:
  std::optional<Bound> solve_lmi_bound(const Incumbents& incumbents,
                                       std::vector<std::string>& notes);
  // With `starts`, tightening may replace the incumbents.
  Answer answer(std::optional<double> sigma, Incumbents incumbents, const std::optional<Bound>& lmi,
                std::vector<std::string> notes, MultiStart* starts = nullptr);

  Unconstrained base_;
  std::optional<MultiStart> starts_;  // if there is an optimum
  std::optional<Point> latest_;
};

}  // namespace vscopf::detail
