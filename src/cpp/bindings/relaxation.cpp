#include <pybind11/functional.h>

#include "bindings/bindings.hpp"
#include "relaxation/rounds.hpp"

namespace vscopf::bindings {

using namespace detail;

void bind_relaxation(py::module_& module) {
  py::class_<Decomposition>(module, "Decomposition")
      .def(py::init([](const Grid& grid, bool with_lmi) {
        py::gil_scoped_release release;
        return Decomposition(grid, with_lmi);
      }))
      .def_readonly("cliques", &Decomposition::cliques);

  py::enum_<RelaxationStatus>(module, "RelaxationStatus")
      .value("SOLVED", RelaxationStatus::kSolved)
      .value("INACCURATE", RelaxationStatus::kInaccurate)
      .value("INFEASIBLE", RelaxationStatus::kInfeasible);

  py::class_<RoundOutcome>(module, "RoundOutcome")
      .def_readonly("status", &RoundOutcome::status)
      .def_readonly("objective", &RoundOutcome::objective)
      .def_readonly("lower_bound", &RoundOutcome::lower_bound)
      .def_readonly("lmi_sigma", &RoundOutcome::lmi_sigma)
      .def_readonly("rounds", &RoundOutcome::rounds)
      .def_readonly("solution", &RoundOutcome::solution)
      .def_readonly("basis", &RoundOutcome::basis);

  py::class_<RelaxedOpf>(module, "RelaxedOpf")
      .def(py::init([](const Grid& grid, const Decomposition& decomposition) {
        py::gil_scoped_release release;
        return std::make_unique<RelaxedOpf>(grid, decomposition);
      }))
      .def_property_readonly("model", &RelaxedOpf::model)
      .def("plain_program", &RelaxedOpf::plain_program, WithoutGil())
      .def("subspace_program", &RelaxedOpf::subspace_program, WithoutGil())
      .def("whole_program", &RelaxedOpf::whole_program, WithoutGil())
      .def(
          "solve",
          [](const RelaxedOpf& opf, const Grid& grid, const ConicSolver& solver, double sigma,
             bool whole_lmi, int most_rounds, double enough, const ComplexVector& voltage) {
            return solve_in_rounds(grid, opf, {sigma, whole_lmi, most_rounds, enough, voltage},
                                   solver);
          },
          "grid"_a, "solver"_a, "sigma"_a, "whole_lmi"_a, "most_rounds"_a, "enough"_a, "voltage"_a,
          WithoutGil());

  module.attr("MOST_LMI_ROUNDS") = RoundSettings().most_rounds;
  module.def("checks_out", &checks_out, WithoutGil());
}

}  // namespace vscopf::bindings
