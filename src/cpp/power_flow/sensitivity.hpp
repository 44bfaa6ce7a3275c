// How the end of a curve moves with the power at each bus.
//
// At a nose, J is singular with a left null vector w. Where the curve ends at a reactive limit,
// that bus has both Q on its limit and |V| at its set point, and w = J⁻ᵀ e for the e that picks its
// |V|. Either way, more power dS moves the end by dλ = −wᵀ dS / wᵀ (dS/dλ).
#pragma once

#include <optional>

#include "power_flow/continuation.hpp"

namespace vscopf::detail {

// The rise of the margin λ × (the load that grows), by bus and per unit. Set points and the
// generators' outputs stay, so the slack gives less when load is shed.
struct MarginSensitivity {
  Vector to_capacitor;
  Vector to_shedding;  // of today's load, at its own power factor; NaN where there is none
};

// None unless the curve has an end, at which the Jacobian can be factorised.
std::optional<MarginSensitivity> margin_sensitivity(FlowEquations& equations, const Growth& growth,
                                                    const Curve& curve);

}  // namespace vscopf::detail
