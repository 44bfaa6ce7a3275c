#include <pybind11/functional.h>

#include "bindings/bindings.hpp"
#include "conic/certificate.hpp"
#include "conic/native/solver.hpp"
#include "conic/work.hpp"

namespace vscopf::bindings {

using namespace detail;

void bind_conic(py::module_& module) {
  py::class_<ConicProgram>(module, "ConicProgram")
      .def(py::init<>())
      .def_readwrite("quadratic", &ConicProgram::quadratic)
      .def_readwrite("linear", &ConicProgram::linear)
      .def_readwrite("constant", &ConicProgram::constant)
      .def_readwrite("A", &ConicProgram::A)
      .def_readwrite("b", &ConicProgram::b)
      .def_readwrite("F", &ConicProgram::F)
      .def_readwrite("g", &ConicProgram::g)
      .def_readwrite("blocks", &ConicProgram::blocks)
      .def_readwrite("box_lower", &ConicProgram::box_lower)
      .def_readwrite("box_upper", &ConicProgram::box_upper)
      .def("objective_value", &objective_value, "x"_a)
      .def("primal_violation", &primal_violation, "x"_a, WithoutGil())
      .def("checked_bound", &checked_bound, "y"_a, "z"_a, WithoutGil())
      .def("proves_infeasible", &proves_infeasible, "y"_a, "z"_a, WithoutGil());

  py::enum_<ConicStatus>(module, "ConicStatus")
      .value("SOLVED", ConicStatus::kSolved)
      .value("INACCURATE", ConicStatus::kInaccurate)
      .value("INFEASIBLE", ConicStatus::kInfeasible)
      .value("STOPPED", ConicStatus::kStopped)
      .value("FAILED", ConicStatus::kFailed);

  py::class_<ConicIteration>(module, "ConicIteration")
      .def_readonly("primal_objective", &ConicIteration::primal_objective)
      .def_readonly("dual_objective", &ConicIteration::dual_objective)
      .def_readonly("complementarity", &ConicIteration::complementarity)
      .def_readonly("primal_residual", &ConicIteration::primal_residual)
      .def_readonly("dual_residual", &ConicIteration::dual_residual);

  py::class_<ConicSolution>(module, "ConicSolution")
      .def(py::init<>())
      .def_readwrite("status", &ConicSolution::status)
      .def_readwrite("solver", &ConicSolution::solver)
      .def_readwrite("x", &ConicSolution::x)
      .def_readwrite("y", &ConicSolution::y)
      .def_readwrite("z", &ConicSolution::z)
      .def_readwrite("iterations", &ConicSolution::iterations)
      .def_readonly("history", &ConicSolution::history);

  module.def("predict_natively", [](const std::vector<int>& orders) {
    const Prediction prediction = predict(orders);
    return std::pair{prediction.seconds, prediction.bytes};
  });
  module.def(
      "solve_natively",
      [](const ConicProgram& program, int threads, double time_limit, double memory_limit,
         int most_iterations, std::function<bool()> interrupted) {
        native::Settings settings;
        settings.threads = threads;
        settings.time_limit = time_limit;
        settings.memory_limit = memory_limit;
        settings.most_iterations = most_iterations;
        settings.interrupted = std::move(interrupted);
        return native::solve(program, settings);
      },
      "program"_a, "threads"_a = 0, "time_limit"_a = kInfinity, "memory_limit"_a = kInfinity,
      "most_iterations"_a = native::Settings{}.most_iterations, "interrupted"_a = py::none(),
      WithoutGil());
}

}  // namespace vscopf::bindings
