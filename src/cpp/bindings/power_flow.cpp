#include <pybind11/functional.h>

#include "bindings/bindings.hpp"
#include "power_flow/margin.hpp"
#include "verify/limits.hpp"

namespace vscopf::bindings {

using namespace detail;

namespace {

void bind_margins(py::module_& module) {
  py::class_<Outage>(module, "Outage")
      .def(py::init<std::vector<int>, std::vector<int>>(), "branches"_a = py::tuple(),
           "injectors"_a = py::tuple())
      .def_readonly("branches", &Outage::branches)
      .def_readonly("injectors", &Outage::injectors);

  py::class_<Stress>(module, "Stress")
      .def(py::init(
          [](bool reactive_limits, std::vector<bool> sink, std::vector<bool> source, bool by_pmax) {
            return Stress{reactive_limits,
                          {std::move(sink), std::move(source)},
                          by_pmax ? Pickup::kPmax : Pickup::kSlack};
          }))
      .def("check",
           [](const Stress& stress, const Grid& grid, const std::string& sink,
              const std::string& source) { check_growth(grid, stress.growth, sink, source); });

  py::class_<FlowSolution>(module, "FlowSolution")
      .def_readonly("voltage", &FlowSolution::voltage)
      .def_readonly("outputs", &FlowSolution::outputs)
      .def_readonly("loss", &FlowSolution::loss);

  py::class_<Flow>(module, "Flow")
      .def_readonly("converged", &Flow::converged)
      .def_readonly("iterations", &Flow::iterations)
      .def_readonly("worst_bus", &Flow::worst_bus)
      .def_readonly("worst_mismatch", &Flow::worst_mismatch)
      .def_readonly("stuck", &Flow::stuck)
      .def_readonly("collapsed", &Flow::collapsed)
      .def_readonly("short_curve", &Flow::short_curve);

  py::class_<Curve>(module, "Curve")
      .def_property_readonly("end",
                             [](const Curve& curve) {
                               constexpr const char* kNames[] = {"nose", "reactive_limit",
                                                                 "not_found", "target"};
                               return kNames[static_cast<int>(curve.end)];
                             })
      .def_property_readonly("loading", [](const Curve& curve) { return curve.last.lambda; })
      .def_property_readonly("points", [](const Curve& curve) {
        py::list points;
        for (const FlowPoint& point : curve.points)
          points.append(py::make_tuple(point.lambda, ComplexVector(point.voltage)));
        return points;
      });

  py::class_<Margin>(module, "Margin")
      .def_readonly("cut_off", &Margin::cut_off)
      .def_readonly("flow", &Margin::flow)
      .def_readonly("today", &Margin::today)
      .def_readonly("curve", &Margin::curve)
      .def_readonly("at_end", &Margin::at_end)
      .def_readonly("at_waypoint", &Margin::at_waypoint)
      .def_readonly("load", &Margin::load);

  py::class_<MarginTracer>(module, "MarginTracer")
      .def(py::init(
               [](const Grid& grid, const Stress& stress, double tolerance, int most_iterations) {
                 py::gil_scoped_release release;
                 return std::make_unique<MarginTracer>(grid, stress,
                                                       NewtonSettings{tolerance, most_iterations});
               }),
           "grid"_a, "stress"_a, "tolerance"_a = NewtonSettings().tolerance,
           "most_iterations"_a = NewtonSettings().most_iterations)
      .def("grid_after", &MarginTracer::grid_after, WithoutGil())
      .def(
          "margin",
          [](const MarginTracer& tracer, const Outage& outage, double target, bool keep_points,
             const std::function<bool()>& interrupted) {
            return tracer.margin(outage, {{target, keep_points, interrupted}});
          },
          "outage"_a, "target"_a, "keep_points"_a = false, "interrupted"_a = py::none(),
          WithoutGil());
}

void bind_limits(py::module_& module) {
  py::class_<Limit>(module, "Limit").def("fields", [](const Limit& limit) {
    return py::make_tuple(limit.kind, limit.table, limit.row, limit.bus, limit.value, limit.limit);
  });
  module.attr("TOLERANCE") = kTolerance;
  module.def("branch_flows", &branch_flows);
  module.def("power_mismatch", &power_mismatch);
  module.def("largest_violation", &largest_violation, WithoutGil());
  module.def("violated_limits", &violated_limits, WithoutGil());
  module.def("holds_sigma", &holds_sigma);
}

}  // namespace

void bind_power_flow(py::module_& module) {
  bind_margins(module);
  bind_limits(module);
}

}  // namespace vscopf::bindings
