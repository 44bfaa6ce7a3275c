#pragma once

#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace vscopf::bindings {

namespace py = pybind11;
using namespace pybind11::literals;
using WithoutGil = py::call_guard<py::gil_scoped_release>;

void bind_advice(py::module_& module);
void bind_case(py::module_& module);
void bind_conic(py::module_& module);
void bind_network(py::module_& module);
void bind_power_flow(py::module_& module);
void bind_dispatch(py::module_& module);
void bind_secure(py::module_& module);
void bind_stochastic(py::module_& module);
void bind_local(py::module_& module);
void bind_relaxation(py::module_& module);

}  // namespace vscopf::bindings
