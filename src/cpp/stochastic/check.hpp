// The verification of one sample's dispatch. Nothing here uses the problem that it was found with.
#pragma once

#include "stochastic/plan.hpp"

namespace vscopf::detail {

// What every sample must hold.
struct SampleTargets {
  double sigma = 0;
  std::optional<double> loading;
  Stress stress;
};

struct SampleCheck {
  double cost = 0, violation = 0, sigma_min = 0;
  double loading = -kInfinity;  // as far as it was traced
  std::string fault;            // the first thing that fails; empty if the dispatch is verified
};

// The most by which the dispatch leaves the `planned` outputs or the band, per unit.
double departure(const Grid& grid, const Plan& plan, const ComplexVector& planned,
                 const Schedule& dispatch);

// The intact grid's curve, to the target and `beyond` it.
Margin trace_sample(const Grid& grid, const Schedule& dispatch, const SampleTargets& targets,
                    double beyond);

SampleCheck check_sample(const Grid& grid, const SampleTargets& targets, const Plan& plan,
                         const ComplexVector& planned, const Schedule& dispatch, double beyond);

}  // namespace vscopf::detail
