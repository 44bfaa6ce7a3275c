#include "bindings/bindings.hpp"
#include "refinement/stable_opf.hpp"

namespace vscopf::bindings {

using namespace detail;

void bind_refinement(py::module_& module) {
  py::class_<OpfModel>(module, "OpfModel")
      .def(py::init([](const Grid& grid) { return OpfModel(grid, network_graph(grid)); }))
      .def_readonly("pattern", &OpfModel::pattern)
      .def_readonly("cost_scale", &OpfModel::cost_scale);

  const auto array = [](auto member) {
    return [member](const PolarProgram& program) {
      return py::array(count(program.*member), (program.*member).data());
    };
  };
  py::class_<PolarProgram>(module, "PolarProgram")
      .def_property_readonly("lower", array(&PolarProgram::lower))
      .def_property_readonly("upper", array(&PolarProgram::upper))
      .def_property_readonly("start", array(&PolarProgram::start))
      .def_property_readonly("row_lower", array(&PolarProgram::row_lower))
      .def_property_readonly("row_upper", array(&PolarProgram::row_upper))
      .def_property_readonly("jacobian_rows", array(&PolarProgram::jacobian_rows))
      .def_property_readonly("jacobian_columns", array(&PolarProgram::jacobian_columns))
      .def_property_readonly("hessian_rows", array(&PolarProgram::hessian_rows))
      .def_property_readonly("hessian_columns", array(&PolarProgram::hessian_columns))
      .def("objective", &PolarProgram::objective)
      .def("gradient", &PolarProgram::gradient)
      .def("constraint_values", &PolarProgram::constraint_values, WithoutGil())
      .def("jacobian", &PolarProgram::jacobian, WithoutGil())
      .def("hessian", &PolarProgram::hessian, WithoutGil());

  py::class_<StableOpf>(module, "StableOpf")
      .def(py::init([](const Grid& grid, const OpfModel& model, const ComplexVector& voltage,
                       const ComplexVector& outputs, double cost_weight, double proximity,
                       const std::optional<Triplets>& probes, double sigma, double penalty,
                       bool follow) {
             py::gil_scoped_release release;
             return StableOpf(grid, model, {voltage, outputs, cost_weight, proximity},
                              {probes.value_or(Triplets{}), sigma, penalty, follow});
           }),
           "grid"_a, "model"_a, "voltage"_a, "outputs"_a, "cost_weight"_a, "proximity"_a = 0,
           "probes"_a = py::none(), "sigma"_a = 0, "penalty"_a = 0, "follow"_a = false)
      .def_readonly("program", &StableOpf::program)
      .def_readonly("plain_variables", &StableOpf::plain_variables)
      .def_readonly("plain_constraints", &StableOpf::plain_constraints)
      .def("pressure", &StableOpf::pressure)
      .def("multipliers_for", &StableOpf::multipliers_for);
}

}  // namespace vscopf::bindings
