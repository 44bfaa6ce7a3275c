// One plan for all samples, its bound, and its trial on a sample that it was not made for.
#pragma once

#include "stochastic/rounds.hpp"

namespace vscopf::detail {

class Planner {
 public:
  // The solvers must outlive it. Throws OptionError unless the grids differ in loads and PMAX
  // alone.
  Planner(std::vector<Sample> samples, const std::vector<int>& intermittent, double band,
          SampleTargets targets, const Solvers& solvers);

  // From each sample's own cheapest dispatch. If no plan is found to serve all, this is the one
  // that they leave least.
  Planned find(std::vector<Schedule> separate) const;

  // Of the relaxation over all samples; none if that is predicted to take more than `most_seconds`.
  std::optional<Bound> bound(const Planned& planned, double most_seconds,
                             std::vector<std::string>& notes) const;

 private:
  bool follows_plan(const Planned& planned) const;

  std::vector<Sample> samples_;
  std::vector<Role> roles_;
  double band_;
  SampleTargets targets_;
  const Solvers& solvers_;
};

struct Trial {
  bool at_set_points = false, within_band = false;  // whether a dispatch was verified
  bool saturated = false;                           // whether a generator stops at a limit
  SampleCheck check;  // of the dispatch that was verified, or else of the last that was tried
};

Trial try_plan(const Grid& grid, const Plan& plan, const SampleTargets& targets,
               const Solvers& solvers);

}  // namespace vscopf::detail
