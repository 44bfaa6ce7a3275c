// The AC optimal power flow in polar coordinates: the model's rows, evaluated at w(V).
// Variables are the n angles, the n magnitudes, the controls, and then those of the stability
// constraint. Constraints start with the model's rows.
#pragma once

#include "forms/opf_model.hpp"
#include "refinement/polar_program.hpp"

namespace vscopf::detail {

struct LocalSettings {
  ComplexVector voltage;   // the starting point
  ComplexVector outputs;   // of the injectors, likewise
  double cost_weight = 1;  // of the cost in $/h in the objective
  double proximity = 0;    // the weight of ½ Σ (|V| − its start)² in the objective
};

// The model must be on the network's own graph. The program is not finished.
PolarProgram local_opf(const Grid& grid, const OpfModel& model, const LocalSettings& settings);

// One entry of w, or one control, times a coefficient, in the program's variables.
Term polar_term(const Pattern& pattern, int place, double coefficient);

}  // namespace vscopf::detail
