// What tells a planner where to act.
#include <pybind11/functional.h>

#include "bindings/bindings.hpp"
#include "bindings/requirements.hpp"
#include "dispatch/remedy.hpp"
#include "power_flow/limit_order.hpp"
#include "power_flow/qv_curve.hpp"
#include "power_flow/sensitivity.hpp"

namespace vscopf::bindings {

using namespace detail;

void bind_advice(py::module_& module) {
  py::class_<MarginSensitivity>(module, "MarginSensitivity")
      .def_readonly("to_capacitor", &MarginSensitivity::to_capacitor)
      .def_readonly("to_shedding", &MarginSensitivity::to_shedding);
  module.def(
      "margin_sensitivity",
      [](const MarginTracer& tracer, const Curve& curve) {
        FlowEquations equations = tracer.intact_equations();
        return margin_sensitivity(equations, tracer.stress().growth, curve);
      },
      WithoutGil());
  module.def(
      "loadings_at_upper_limits",
      [](const MarginTracer& tracer, const Curve& curve) {
        FlowEquations equations = tracer.intact_equations();
        return loadings_at_upper_limits(equations, curve);
      },
      WithoutGil());
  module.def(
      "qv_curve",
      [](const MarginTracer& tracer, const Flow& today, int bus,
         const std::function<bool()>& interrupted) {
        std::vector<std::pair<double, double>> points;
        for (const QvPoint point :
             qv_curve(tracer.grid(), tracer.limits(), today.point, bus, interrupted))
          points.emplace_back(point.magnitude, point.reactive);
        return points;
      },
      WithoutGil());

  py::class_<Remedy>(module, "Remedy")
      .def_readonly("limits", &Remedy::limits)
      .def_readonly("dispatch", &Remedy::dispatch);
  module.def(
      "least_easing",
      [](const Grid& grid, const MarginTargets& margins, const Stress& stress, double sigma,
         const std::vector<int>& fixed, const std::optional<Schedule>& start,
         const Solvers& solvers) {
        return least_easing(grid, requirements_of(margins, stress), sigma, fixed, start, solvers);
      },
      WithoutGil());
}

}  // namespace vscopf::bindings
