// Elastic limits: each may give way, at a price, so that the optimum names the fewest to ease.
//
// Eased are the base state's voltage limits, its generators' limits, its ratings and its angle
// limits. A raised QMAX serves the stressed states too. Only the local solver takes the result.
#pragma once

#include "problem/problem.hpp"

namespace vscopf::detail {

struct EasingSettings {
  double voltage_weight = 10;  // of a per unit of voltage or a radian, against one of power
  double most_voltage = 0.2;   // by which a voltage limit may give way
};

// By injector, how far its lower and its upper reactive limit give way.
struct ReactiveGive {
  std::optional<Variable> below, above;
};

// `price` is in $/h for a per unit of power. Buses in `fixed` keep their limits.
std::vector<ReactiveGive> ease_limits(Problem& problem, double price, const std::vector<int>& fixed,
                                      const EasingSettings& settings = {});

}  // namespace vscopf::detail
