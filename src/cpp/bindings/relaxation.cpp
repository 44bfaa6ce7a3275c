#include "bindings/bindings.hpp"
#include "relaxation/relaxations.hpp"
#include "tightening/tightener.hpp"

namespace vscopf::bindings {

using namespace detail;

constexpr int kKeptDirections = 12;  // of the LMI's subspace, from one penalised solve to the next

void bind_relaxation(py::module_& module) {
  py::class_<Bound>(module, "Bound")
      .def_property_readonly("status",
                             [](const Bound& bound) {
                               constexpr const char* kNames[] = {"solved", "inaccurate",
                                                                 "infeasible"};
                               return kNames[static_cast<int>(bound.status)];
                             })
      .def_readonly("objective", &Bound::objective)
      .def_readonly("cost", &Bound::cost)
      .def_readonly("lower_bound", &Bound::lower_bound)
      .def_property_readonly("with_lmi",
                             [](const Bound& bound) { return bound.cliques == Cliques::kLmi; })
      .def_readonly("lmi_sigma", &Bound::lmi_sigma)
      .def_readonly("rounds", &Bound::rounds)
      .def_readonly("solver", &Bound::solver)
      .def_readonly("solution", &Bound::solution);

  py::class_<ConicForm>(module, "ConicForm")
      .def_property_readonly(
          "pattern",
          [](const ConicForm& form) -> const Pattern& { return form.linear().pattern(kBaseState); })
      .def_property_readonly("cost_scale", &ConicForm::cost_scale)
      .def("base_state", [](const ConicForm& form, const Problem& problem, const Vector& x) {
        const RelaxedState state = relaxed_state(problem, form.linear(), x, kBaseState);
        return std::pair{state.w, state.outputs};
      });

  py::class_<Relaxations>(module, "Relaxations")
      .def(
          "cliques",
          [](Relaxations& relaxations, bool with_lmi) {
            return relaxations.decomposition(with_lmi ? Cliques::kLmi : Cliques::kPlain).cliques[0];
          },
          WithoutGil())
      .def(
          "assembled",
          [](Relaxations& relaxations, bool with_lmi) -> const ConicForm& {
            return relaxations.assembled(with_lmi ? Cliques::kLmi : Cliques::kPlain);
          },
          py::return_value_policy::reference_internal, WithoutGil())
      .def("program", &Relaxations::program, WithoutGil())
      .def(
          "solve",
          [](Relaxations& relaxations, double sigma, bool whole_lmi,
             const std::optional<ComplexVector>& voltage) {
            RoundSettings settings;
            settings.sigma = sigma;
            settings.whole_lmi = whole_lmi;
            if (voltage) settings.voltage = *voltage;
            return relaxations.solve(settings);
          },
          "sigma"_a, "whole_lmi"_a = false, "voltage"_a = py::none(), WithoutGil())
      .def(
          "solve_penalised",
          [](Relaxations& relaxations, double sigma, bool whole_lmi, const ComplexVector& voltage,
             double penalty, const Bound& last) {
            RoundSettings settings;
            settings.sigma = sigma;
            settings.whole_lmi = whole_lmi;
            settings.voltage = voltage;
            settings.penalty = penalty;
            if (last.basis.cols() <= kKeptDirections) settings.basis = last.basis;
            return relaxations.solve(settings);
          },
          WithoutGil());

  py::class_<Tightener>(module, "Tightener")
      .def(py::init([](const Problem& problem, const ConicForm& form, double sigma, double cutoff,
                       const ComplexVector& voltage, const ComplexVector& outputs) {
             auto tightener = std::make_unique<Tightener>(problem, form, Monitor{}, 1);
             tightener->raise_sigma(sigma);
             tightener->lower_cutoff(cutoff);
             tightener->aim_at(voltage, outputs, 1e-5);
             return tightener;
           }),
           py::keep_alive<1, 2>(), py::keep_alive<1, 3>())
      .def("round", &Tightener::round, WithoutGil())
      .def_property_readonly("bound", &Tightener::bound)
      .def_property_readonly("contraction", &Tightener::contraction)
      .def("split", &Tightener::split)
      .def("excess", &Tightener::excess);

  module.def("checks_out", &checks_out, WithoutGil());
}

}  // namespace vscopf::bindings
