#include <pybind11/functional.h>

#include "bindings/bindings.hpp"
#include "power_flow/continuation.hpp"
#include "power_flow/outage.hpp"

namespace vscopf::bindings {

using namespace detail;

void bind_power_flow(py::module_& module) {
  py::class_<PowerFlowOptions>(module, "PowerFlowOptions")
      .def(py::init<>())
      .def_readwrite("reactive_limits", &PowerFlowOptions::reactive_limits)
      .def_readwrite("tolerance", &PowerFlowOptions::tolerance)
      .def_readwrite("max_iterations", &PowerFlowOptions::max_iterations);

  py::class_<Flow>(module, "Flow")
      .def_readonly("converged", &Flow::converged)
      .def_readonly("iterations", &Flow::iterations)
      .def_readonly("voltage", &Flow::voltage)
      .def_readonly("outputs", &Flow::outputs)
      .def_readonly("loss", &Flow::loss);

  py::class_<NoseCurve>(module, "NoseCurve")
      .def_property_readonly("end", [](const NoseCurve& c) { return static_cast<int>(c.end); })
      .def_readonly("loading", &NoseCurve::lambda)
      .def_readonly("voltage", &NoseCurve::voltage);

  py::class_<Outage>(module, "Outage")
      .def_readonly("cut_off", &Outage::cut_off)
      .def_readonly("flow", &Outage::flow)
      .def_readonly("sigma_min", &Outage::sigma_min);

  module.def("solve_flow", &solve_flow, WithoutGil());
  module.def("trace_nose", &trace_nose, WithoutGil());
  module.def("without_branch", &without_branch, WithoutGil());
  module.def("without_injector", &without_injector, WithoutGil());
}

}  // namespace vscopf::bindings
