#include <pybind11/functional.h>

#include "bindings/bindings.hpp"
#include "dispatch/dispatcher.hpp"
#include "dispatch/screening.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::bindings {

using namespace detail;

namespace {

template <typename Argument>
using Passed = std::conditional_t<std::is_abstract_v<std::decay_t<Argument>> ||
                                      std::is_same_v<Argument, const ConicProgram&>,
                                  std::remove_reference_t<Argument>*, Argument>;

template <typename Argument>
Passed<Argument> passed(Argument argument) {
  if constexpr (std::is_pointer_v<Passed<Argument>>)
    return &argument;
  else
    return argument;
}

// Sets a callback to a Python function. Programs go by reference, and a SolverError comes back as
// the core's own.
template <typename Result, typename... Arguments>
void set(std::function<Result(Arguments...)>& callback, const py::object& function) {
  callback = [call = function.cast<std::function<Result(Passed<Arguments>...)>>()](
                 Arguments... arguments) {
    try {
      return call(passed<Arguments>(arguments)...);
    } catch (const py::error_already_set& error) {
      const py::gil_scoped_acquire gil;
      if (!error.matches(py::module_::import("vscopf._support.errors").attr("SolverError"))) throw;
      throw SolverError(py::str(error.value()).cast<std::string>());
    }
  };
}

void bind_answers(py::module_& module) {
  py::class_<MuColumns>(module, "MuColumns")
      .def_readonly("bus", &MuColumns::bus)
      .def_readonly("gen", &MuColumns::gen)
      .def_readonly("branch", &MuColumns::branch)
      .def_readonly("dcline", &MuColumns::dcline);

  py::class_<VerifiedDispatch>(module, "VerifiedDispatch")
      .def_readonly("voltage", &VerifiedDispatch::voltage)
      .def_readonly("outputs", &VerifiedDispatch::outputs)
      .def_readonly("cost", &VerifiedDispatch::cost)
      .def_readonly("violation", &VerifiedDispatch::violation)
      .def_readonly("binding", &VerifiedDispatch::binding)
      .def_readonly("local_solver", &VerifiedDispatch::local_solver)
      .def_readonly("prices", &VerifiedDispatch::prices)
      .def_readonly("mu", &VerifiedDispatch::mu)
      .def_readonly("sigma_price", &VerifiedDispatch::sigma_price);

  py::class_<Answer>(module, "Answer")
      .def_property_readonly("status", [](const Answer& answer) { return name_of(answer.status); })
      .def_readonly("message", &Answer::message)
      .def_readonly("notes", &Answer::notes)
      .def_readonly("dispatch", &Answer::dispatch)
      .def_readonly("sigma_required", &Answer::sigma_required)
      .def_readonly("sigma_min", &Answer::sigma_min)
      .def_readonly("sigma_ceiling", &Answer::sigma_ceiling)
      .def_readonly("opf_cost", &Answer::opf_cost)
      .def_readonly("opf_sigma", &Answer::opf_sigma)
      .def_readonly("lower_bound", &Answer::lower_bound)
      .def_readonly("gap", &Answer::gap)
      .def_readonly("bound", &Answer::bound)
      .def_readonly("conic_solver", &Answer::conic_solver);

  module.def("claim", [](std::optional<double> cost, const std::vector<double>& bounds,
                         double cost_scale, double gap_tolerance) {
    const Claim claimed = claim(cost, bounds, cost_scale, gap_tolerance);
    return py::make_tuple(name_of(claimed.status), claimed.lower_bound, claimed.gap,
                          claimed.discarded, claimed.best);
  });
}

}  // namespace

void bind_dispatch(py::module_& module) {
  bind_answers(module);
  py::class_<Solvers>(module, "Solvers").def(py::init([](const py::kwargs& given) {
    Solvers solvers;
    set(solvers.local, given["local"]);
    set(solvers.conic.solve, given["conic"]);
    set(solvers.conic.predict, given["predict"]);
    set(solvers.recover, given["recover"]);
    set(solvers.monitor.interrupted, given["interrupted"]);
    set(solvers.monitor.report, given["report"]);
    set(solvers.monitor.enter_stage, given["enter_stage"]);
    set(solvers.monitor.leave_stage, given["leave_stage"]);
    solvers.bound = static_cast<BoundChoice>(given["bound"].cast<int>());
    solvers.gap_tolerance = given["gap_tolerance"].cast<double>();
    solvers.side_by_side = given["side_by_side"].cast<bool>();
    solvers.threads = given["threads"].cast<int>();
    return solvers;
  }));

  py::class_<Dispatcher>(module, "Dispatcher")
      .def(py::init<Problem, const Solvers&>(), py::keep_alive<1, 3>())
      .def_property_readonly(
          "problem", [](Dispatcher& self) -> const Problem& { return self.base().problem(); })
      .def_property_readonly(
          "relaxations", [](Dispatcher& self) -> Relaxations& { return self.base().relaxations(); })
      .def_property_readonly("failure", [](Dispatcher& self) { return self.base().failure(); })
      .def_property_readonly(
          "plain_optimum",
          [](Dispatcher& self) -> std::optional<std::pair<double, Schedule>> {
            if (self.base().optima().empty()) return std::nullopt;
            const Point& point = self.base().optima()[0];
            return std::pair{
                point.sigma_min,
                Schedule{
                    point.voltage(), self.base().problem().outputs(point.values, kBaseState), {}}};
          })
      .def(
          "prove_infeasible", [](Dispatcher& self) { return self.base().prove_infeasible(); },
          WithoutGil())
      .def("find_optima", &Dispatcher::find_optima, "first"_a = py::none(), WithoutGil())
      .def("at_threshold", &Dispatcher::at_threshold, "sigma"_a, "warm"_a = py::none(),
           WithoutGil())
      .def("at_peak", &Dispatcher::at_peak, WithoutGil());
}

}  // namespace vscopf::bindings
