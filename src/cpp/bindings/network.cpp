#include "bindings/bindings.hpp"
#include "network/recovery.hpp"
#include "problem/forms.hpp"
#include "relaxation/lmi.hpp"
#include "stability/jacobian.hpp"
#include "stability/singularity_side.hpp"
#include "stability/triplets.hpp"

namespace vscopf::bindings {

using namespace detail;

namespace {

// One field of each element as an array.
template <typename Scalar, typename Element, typename Get>
py::array column(const std::vector<Element>& elements, Get get) {
  py::array_t<Scalar> values(count(elements));
  std::transform(elements.begin(), elements.end(), values.mutable_data(), get);
  return values;
}

#define VSCOPF_COLUMN(Scalar, value) \
  column<Scalar>(elements, [](const auto& e) { return static_cast<Scalar>(value); })

py::dict bus_columns(const Grid& grid) {
  const auto& elements = grid.buses;
  return py::dict(
      "id"_a = VSCOPF_COLUMN(std::int64_t, e.id), "row"_a = VSCOPF_COLUMN(std::int64_t, e.row),
      "island"_a = VSCOPF_COLUMN(std::int64_t, e.island), "slack"_a = VSCOPF_COLUMN(bool, e.slack),
      "pv"_a = column<bool>(grid.jacobian_pv, [](bool pv) { return pv; }),
      "regulates"_a = VSCOPF_COLUMN(bool, e.regulates), "load"_a = VSCOPF_COLUMN(Complex, e.load),
      "voltage"_a = VSCOPF_COLUMN(Complex, e.voltage),
      "vmin"_a = VSCOPF_COLUMN(double, e.magnitude.lower),
      "vmax"_a = VSCOPF_COLUMN(double, e.magnitude.upper));
}

py::dict branch_columns(const Grid& grid) {
  const auto& elements = grid.branches;
  return py::dict("row"_a = VSCOPF_COLUMN(std::int64_t, e.row),
                  "yft"_a = VSCOPF_COLUMN(Complex, e.yft));
}

py::dict injector_columns(const Grid& grid) {
  const auto& elements = grid.injectors;
  return py::dict(
      "kind"_a = VSCOPF_COLUMN(std::int64_t, e.kind), "row"_a = VSCOPF_COLUMN(std::int64_t, e.row),
      "bus"_a = VSCOPF_COLUMN(std::int64_t, e.bus), "output"_a = VSCOPF_COLUMN(Complex, e.output),
      "is_load"_a = VSCOPF_COLUMN(bool, e.is_load), "pmin"_a = VSCOPF_COLUMN(double, e.p.lower),
      "pmax"_a = VSCOPF_COLUMN(double, e.p.upper), "qmin"_a = VSCOPF_COLUMN(double, e.q.lower),
      "qmax"_a = VSCOPF_COLUMN(double, e.q.upper));
}

void bind_grid(py::module_& module) {
  py::class_<Grid>(module, "Grid")
      .def(py::init([](const Case& data, std::optional<std::vector<std::int64_t>> pv,
                       std::map<std::int64_t, double> fixed) {
        py::gil_scoped_release release;
        return build_grid(data, {std::move(pv), std::move(fixed)});
      }))
      .def_readonly("admittance", &Grid::admittance)
      .def_readonly("minimises_losses", &Grid::minimises_losses)
      .def_readonly("cost_refusal", &Grid::cost_refusal)
      .def_readonly("warnings", &Grid::warnings)
      .def_property_readonly("notes", &notes_on)
      .def("recovered_voltage", &recovered_voltage, WithoutGil())
      .def("bus_columns", &bus_columns)
      .def("branch_columns", &branch_columns)
      .def("injector_columns", &injector_columns)
      .def("jacobian", &stability_jacobian, WithoutGil())
      .def(
          "sigma_min",
          [](const Grid& grid, const ComplexVector& voltage) {
            return smallest_singular_value(stability_jacobian(grid, voltage));
          },
          WithoutGil())
      .def("singularity_side", &singularity_side, WithoutGil())
      .def(
          "lowest_triplets",
          [](const Grid& grid, const ComplexVector& voltage, int wanted) {
            return lowest_triplets(factorized(stability_jacobian(grid, voltage)), wanted);
          },
          WithoutGil());

  py::class_<Triplets>(module, "Triplets")
      .def(py::init<Vector, Matrix, Matrix>())
      .def_readonly("sigma", &Triplets::sigma)
      .def_readonly("left", &Triplets::left)
      .def_readonly("right", &Triplets::right);
}

void bind_forms(py::module_& module) {
  const auto both = [](const PowerForms& forms) { return std::pair{forms.p, forms.q}; };
  py::class_<Pattern>(module, "Pattern")
      .def(py::init([](const Grid& grid, bool squared) {
             return Pattern(squared ? squared_graph(grid) : network_graph(grid));
           }),
           "grid"_a, "squared"_a)
      .def_property_readonly("size", &Pattern::size)
      .def("edges",
           [](const Pattern& pattern) {
             const auto& elements = pattern.edges();
             return py::make_tuple(VSCOPF_COLUMN(std::int64_t, e.low),
                                   VSCOPF_COLUMN(std::int64_t, e.high));
           })
      .def("real_matrix", &real_matrix)
      .def("injection_forms",
           [=](const Pattern& pattern, const Grid& grid) {
             return both(injection_forms(grid, pattern));
           })
      .def("flow_forms", [=](const Pattern& pattern, const Grid& grid, bool from) {
        return both(flow_forms(grid, pattern, from ? End::kFrom : End::kTo));
      });

  py::class_<LmiMap>(module, "LmiMap")
      .def(py::init([](const Grid& grid, const Pattern& pattern) {
        py::gil_scoped_release release;
        // Not make_unique: Eigen would copy the matrix, for want of a move constructor.
        return std::unique_ptr<LmiMap>(new LmiMap(assemble_lmi(grid, pattern)));
      }))
      .def_readonly("order", &LmiMap::order)
      .def_readonly("row", &LmiMap::row)
      .def_readonly("column", &LmiMap::column)
      .def_readonly("coefficients", &LmiMap::coefficients)
      .def("evaluate", &LmiMap::evaluate);
}

}  // namespace

void bind_network(py::module_& module) {
  bind_grid(module);
  bind_forms(module);
}

}  // namespace vscopf::bindings
