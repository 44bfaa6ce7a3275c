// Required margins as Python passes them.
#pragma once

#include <utility>
#include <vector>

#include "dispatch/screening.hpp"

namespace vscopf::bindings {

using MarginTargets = std::vector<std::pair<detail::Outage, double>>;

inline detail::Requirements requirements_of(const MarginTargets& margins,
                                            const detail::Stress& stress) {
  detail::Requirements requirements{{}, stress};
  for (const auto& [outage, target] : margins) requirements.margins.push_back({outage, target});
  return requirements;
}

}  // namespace vscopf::bindings
