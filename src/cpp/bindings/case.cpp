#include "vscopf/case.hpp"

#include <pybind11/stl/filesystem.h>

#include "bindings/bindings.hpp"
#include "case/widths.hpp"

namespace vscopf::bindings {

void bind_case(py::module_& module) {
  py::class_<Case>(module, "CaseData")
      .def(py::init<>())
      .def_readwrite("name", &Case::name)
      .def_readwrite("base_mva", &Case::base_mva)
      .def_readwrite("bus", &Case::bus)
      .def_readwrite("gen", &Case::gen)
      .def_readwrite("branch", &Case::branch)
      .def_readwrite("gencost", &Case::gencost)
      .def_readwrite("dcline", &Case::dcline)
      .def_readwrite("dclinecost", &Case::dclinecost)
      .def_readwrite("bus_names", &Case::bus_names)
      .def_readwrite("unmodelled", &Case::unmodelled)
      .def("complete_columns", &detail::complete_columns);
  module.def("read_matpower", &read_matpower, "path"_a, WithoutGil());
}

}  // namespace vscopf::bindings
