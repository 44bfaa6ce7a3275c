#pragma once

#include "local/polar_form.hpp"

namespace vscopf::detail {

// Of the base state's limits: what the objective would fall by, per unit or radian, if the limit
// were raised. So it is negative at a lower limit, and 0 where none binds.
struct LimitMultipliers {
  Vector magnitude;                  // by bus
  Vector p, q;                       // by injector
  Vector flow_from, flow_to, angle;  // by branch
};

// At a solution of the form's finished program, whose objective is `weight` times that in $/h.
LimitMultipliers limit_multipliers(const PolarForm& form, const nlp::Solution& solution,
                                   double weight);

}  // namespace vscopf::detail
