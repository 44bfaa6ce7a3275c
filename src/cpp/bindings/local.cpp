#include <pybind11/functional.h>

#include "bindings/bindings.hpp"
#include "local/sigma_constraint.hpp"
#include "nlp/solver.hpp"
#include "problem/opf.hpp"

namespace vscopf::bindings {

using namespace detail;

namespace {

void bind_problem(py::module_& module) {
  py::class_<State>(module, "State");
  py::class_<Variable>(module, "Variable");
  py::class_<Values>(module, "Values");
  py::class_<Problem>(module, "Problem")
      .def(py::init<>())
      .def_property_readonly("cost_scale", &Problem::cost_scale)
      .def(
          "add_opf",
          [](Problem& problem, const Grid& grid) {
            const State state = add_operated_state(problem, grid);
            minimise_cost(problem, state);
            return state;
          },
          WithoutGil())
      .def("active_output", [](const Problem& problem, State state,
                               int injector) { return problem[state].p.at(injector); })
      .def("link",
           [](Problem& problem, const std::vector<std::pair<Variable, double>>& terms, double lower,
              double upper) {
             Expression expression;
             for (const auto& [variable, coefficient] : terms)
               expression.push_back({variable, coefficient});
             problem.add_row(expression, {lower, upper});
           })
      .def("stored_values", &Problem::stored_values)
      .def("values_at",
           [](const Problem& problem, const ComplexVector& voltage, const ComplexVector& outputs) {
             Values values = problem.stored_values();
             problem.set_state(values, kBaseState, voltage, outputs);
             return values;
           });
}

void bind_programs(py::module_& module) {
  using nlp::Program;
  const auto array = [](auto member) {
    return [member](const Program& program) {
      return py::array(count(program.*member), (program.*member).data());
    };
  };
  py::class_<Program>(module, "NonlinearProgram")
      .def_property_readonly("lower", array(&Program::lower))
      .def_property_readonly("upper", array(&Program::upper))
      .def_property_readonly("start", array(&Program::start))
      .def_property_readonly("row_lower", array(&Program::row_lower))
      .def_property_readonly("row_upper", array(&Program::row_upper))
      .def_property_readonly("jacobian_rows", array(&Program::jacobian_rows))
      .def_property_readonly("jacobian_columns", array(&Program::jacobian_columns))
      .def_property_readonly("hessian_rows", array(&Program::hessian_rows))
      .def_property_readonly("hessian_columns", array(&Program::hessian_columns))
      .def_property_readonly("dense_rows",
                             [](const Program& program) {
                               return std::count_if(program.row_sites.begin(),
                                                    program.row_sites.end(),
                                                    [](nlp::Site site) { return site.node < 0; });
                             })
      .def("objective", &Program::objective)
      .def("gradient", &Program::gradient)
      .def("constraint_values", &Program::constraint_values, WithoutGil())
      .def("jacobian", &Program::jacobian, WithoutGil())
      .def("hessian", &Program::hessian, WithoutGil());

  py::class_<nlp::Multipliers>(module, "Multipliers")
      .def(py::init<Vector, Vector, Vector>())
      .def_readonly("rows", &nlp::Multipliers::rows)
      .def_readonly("lower", &nlp::Multipliers::lower)
      .def_readonly("upper", &nlp::Multipliers::upper);

  py::class_<nlp::Settings>(module, "LocalSettings")
      .def(py::init<>())
      .def_readwrite("most_iterations", &nlp::Settings::most_iterations)
      .def_readwrite("adaptive", &nlp::Settings::adaptive)
      .def_readonly("warm", &nlp::Settings::warm)
      .def_readonly("barrier", &nlp::Settings::barrier)
      .def_readonly("push", &nlp::Settings::push);

  py::class_<nlp::Solution>(module, "LocalSolution")
      .def(py::init<Vector, nlp::Multipliers, bool, std::string, std::string, int>())
      .def_readwrite("x", &nlp::Solution::x)
      .def_readonly("multipliers", &nlp::Solution::multipliers)
      .def_readonly("converged", &nlp::Solution::converged)
      .def_readonly("solver", &nlp::Solution::solver)
      .def_readonly("status", &nlp::Solution::status)
      .def_readonly("iterations", &nlp::Solution::iterations);

  module.def(
      "polar_program",
      [](const Problem& problem, const Values& start, double cost_weight, double proximity,
         const std::optional<Triplets>& probes, double sigma, double penalty,
         bool follow) -> std::unique_ptr<Program> {
        PolarForm form(problem, start, cost_weight, proximity);
        if (probes) SigmaConstraint(form, kBaseState, {*probes, follow}, sigma, penalty);
        form.program.finish();
        return std::make_unique<PolarProgram>(std::move(form.program));
      },
      "problem"_a, "start"_a, "cost_weight"_a, "proximity"_a = 0, "probes"_a = py::none(),
      "sigma"_a = 0, "penalty"_a = 0, "follow"_a = false, WithoutGil());
}

void bind_native_solver(py::module_& module) {
  py::class_<nlp::Progress>(module, "LocalProgress")
      .def_readonly("iteration", &nlp::Progress::iteration)
      .def_readonly("restoring", &nlp::Progress::restoring)
      .def_readonly("objective", &nlp::Progress::objective)
      .def_readonly("violation", &nlp::Progress::violation)
      .def_readonly("dual_error", &nlp::Progress::dual_error)
      .def_readonly("barrier", &nlp::Progress::barrier)
      .def_readonly("shift", &nlp::Progress::shift)
      .def_readonly("step", &nlp::Progress::step);

  py::class_<nlp::Workspace>(module, "NativeLocalSolver")
      .def(py::init<>())
      .def(
          "solve",
          [](nlp::Workspace& workspace, const nlp::Program& program, nlp::Settings settings,
             const std::function<void(nlp::Progress)>& observe) {
            if (observe) settings.observe = observe;
            const py::gil_scoped_release release;
            return nlp::solve(program, settings, workspace);
          },
          "program"_a, "settings"_a, "observe"_a = py::none());
}

// For programs that are not a grid's. A term is (factors, cosine, sine, angles).
void bind_polar_builder(py::module_& module) {
  using Sum = PolarProgram::Sum;
  using Terms = std::vector<std::tuple<std::vector<int>, double, double, std::vector<int>>>;
  using Row = std::tuple<double, double, int, Terms>;
  module.def(
      "program_of_terms",
      [](const std::vector<std::tuple<double, double, double, int>>& variables,
         const Terms& objective, const std::vector<Row>& rows) -> std::unique_ptr<nlp::Program> {
        auto program = std::make_unique<PolarProgram>();
        const auto known = [&](int index) {
          if (index < 0 || index >= count(variables)) throw py::index_error("no such variable");
          return index;
        };
        const auto add = [&](Sum sum, const Terms& terms) {
          for (const auto& [factors, cosine, sine, angles] : terms) {
            Term term = monomial(cosine);
            for (const int factor : factors) term = term.times(known(factor));
            if (!angles.empty())
              term = {term.factors, cosine, sine, known(angles.at(0)), known(angles.at(1))};
            program->add(sum, term);
          }
        };
        for (const auto& [lower, upper, start, node] : variables)
          program->add_variable(lower, upper, start, {node});
        add(Sum::kObjective, objective);
        for (const auto& [lower, upper, node, terms] : rows)
          add(program->add_constraint(lower, upper, {node}), terms);
        program->finish();
        return program;
      });
}

}  // namespace

void bind_local(py::module_& module) {
  bind_problem(module);
  bind_programs(module);
  bind_native_solver(module);
  bind_polar_builder(module);
}

}  // namespace vscopf::bindings
