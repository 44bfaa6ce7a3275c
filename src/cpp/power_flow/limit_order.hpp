// Where along a curve each bus runs out of reactive power.
#pragma once

#include "power_flow/continuation.hpp"

namespace vscopf::detail {

// By bus, the loading at which it first stands on its upper limit; NaN if it never does. The curve
// must have kept its points. Loadings are right to 1/256 of its length, and mostly far better.
Vector loadings_at_upper_limits(FlowEquations& equations, const Curve& curve);

}  // namespace vscopf::detail
