#include "bindings/bindings.hpp"
#include "problem/stress.hpp"
#include "stochastic/planner.hpp"

namespace vscopf::bindings {

using namespace detail;

namespace {

void bind_plan(py::module_& module) {
  py::enum_<Role>(module, "Role")
      .value("BALANCES", Role::kBalances)
      .value("SHARES", Role::kShares)
      .value("INTERMITTENT", Role::kIntermittent)
      .value("CONSTANT", Role::kConstant);

  using Fields =
      std::tuple<std::vector<Role>, ComplexVector, Vector, Vector, Vector, double, Vector>;
  py::class_<Plan>(module, "Plan")
      .def_readonly("output", &Plan::output)
      .def_readonly("share", &Plan::share)
      .def_readonly("fraction", &Plan::fraction)
      .def_readonly("magnitude", &Plan::magnitude)
      .def(py::pickle(
          [](const Plan& plan) {
            return Fields{plan.roles,     plan.output, plan.share,   plan.fraction,
                          plan.magnitude, plan.band,   plan.net_load};
          },
          [](const Fields& fields) {
            return std::apply([](const auto&... field) { return Plan{field...}; }, fields);
          }));

  py::class_<Planned>(module, "Planned")
      .def_readonly("plan", &Planned::plan)
      .def_readonly("dispatches", &Planned::dispatches)
      .def_readonly("local_solver", &Planned::local_solver)
      .def_readonly("held_sigma", &Planned::held_sigma)
      .def_readonly("held_loading", &Planned::held_loading);
}

}  // namespace

void bind_stochastic(py::module_& module) {
  bind_plan(module);
  py::class_<SampleTargets>(module, "SampleTargets")
      .def(py::init<double, std::optional<double>, Stress>());

  py::class_<SampleCheck>(module, "SampleCheck")
      .def_readonly("cost", &SampleCheck::cost)
      .def_readonly("violation", &SampleCheck::violation)
      .def_readonly("sigma_min", &SampleCheck::sigma_min)
      .def_readonly("loading", &SampleCheck::loading)
      .def_readonly("fault", &SampleCheck::fault);
  module.def(
      "check_sample",
      [](const Grid& grid, const SampleTargets& targets, const Plan& plan,
         const Schedule& dispatch) {
        return check_sample(grid, targets, plan, planned_outputs(grid, plan), dispatch, kInfinity);
      },
      WithoutGil());

  py::class_<Trial>(module, "Trial")
      .def_readonly("at_set_points", &Trial::at_set_points)
      .def_readonly("within_band", &Trial::within_band)
      .def_readonly("saturated", &Trial::saturated)
      .def_readonly("check", &Trial::check);
  module.def("try_plan", &try_plan, WithoutGil());
  module.def("stressed_states_text", &stressed_states_text);

  py::class_<Planner>(module, "Planner")
      .def(py::init([](const std::vector<const Grid*>& grids, const std::vector<double>& weights,
                       const std::vector<int>& intermittent, double band,
                       const SampleTargets& targets, const Solvers& solvers) {
             std::vector<Sample> samples;
             for (int s = 0; s < count(grids); ++s) samples.push_back({*grids[s], weights.at(s)});
             return Planner(std::move(samples), intermittent, band, targets, solvers);
           }),
           py::keep_alive<1, 7>())
      .def("find", &Planner::find, WithoutGil())
      .def(
          "bound",
          [](const Planner& planner, const Planned& planned, double most_seconds) {
            std::vector<std::string> notes;
            const std::optional<Bound> bound = planner.bound(planned, most_seconds, notes);
            return std::pair{bound ? std::optional(bound->lower_bound) : std::nullopt, notes};
          },
          WithoutGil());
}

}  // namespace vscopf::bindings
