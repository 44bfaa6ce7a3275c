#include <pybind11/functional.h>

#include "bindings/bindings.hpp"
#include "bindings/requirements.hpp"
#include "dispatch/margin_report.hpp"
#include "dispatch/secure.hpp"
#include "network/islands.hpp"

namespace vscopf::bindings {

using namespace detail;

namespace {

// The dispatcher refers to its screener, so Python holds the two as one.
struct Secure {
  Secure(Dispatcher& plain, Requirements requirements, Screener screen)
      : screener(std::move(screen)), dispatcher(plain, std::move(requirements), screener) {}

  Screener screener;
  SecureDispatcher dispatcher;
};

}  // namespace

void bind_secure(py::module_& module) {
  py::class_<Schedule>(module, "Schedule")
      .def(py::init<ComplexVector, ComplexVector, Vector>(), "voltage"_a, "outputs"_a,
           "capacitors"_a = Vector())
      .def_readonly("voltage", &Schedule::voltage)
      .def_readonly("outputs", &Schedule::outputs)
      .def_readonly("capacitors", &Schedule::capacitors);

  py::class_<SecureAnswer, Answer>(module, "SecureAnswer")
      .def_readonly("reached", &SecureAnswer::reached)
      .def_readonly("traced_to", &SecureAnswer::traced_to)
      .def_readonly("prices", &SecureAnswer::prices)
      .def_readonly("binding", &SecureAnswer::binding)
      .def_readonly("only_together", &SecureAnswer::only_together);

  py::class_<Secure>(module, "SecureDispatcher")
      .def(py::init([](Dispatcher& plain, const MarginTargets& margins, const Stress& stress,
                       Screener screener) {
             return std::make_unique<Secure>(plain, requirements_of(margins, stress),
                                             std::move(screener));
           }),
           py::keep_alive<1, 2>())
      .def(
          "cheapest",
          [](Secure& self, std::optional<double> sigma, const std::optional<Values>& warm,
             const std::optional<Schedule>& fallback) {
            return self.dispatcher.cheapest(sigma, warm, fallback);
          },
          WithoutGil())
      .def(
          "largest", [](Secure& self) { return self.dispatcher.largest(); }, WithoutGil())
      .def(
          "least_capacitors",
          [](Secure& self, const std::vector<int>& candidates, double largest) {
            return self.dispatcher.least_capacitors(candidates, largest);
          },
          WithoutGil());

  module.def(
      "outage_kind",
      [](const Grid& grid, const Outage& outage) {
        constexpr const char* kNames[] = {"held", "islanded", "slack_lost"};
        return kNames[static_cast<int>(kind_of(grid, outage))];
      },
      WithoutGil());
  module.def("cut_off_buses", [](const Grid& grid, const Outage& outage) {
    return cut_off_buses(without(grid, outage));
  });
  module.def(
      "growing_load", [](const Grid& grid, const ComplexVector& outputs, const Stress& stress) {
        return growing_load(dispatched(grid, stored_voltage(grid), outputs), stress.growth).sum();
      });
  py::class_<IntactMargins>(module, "IntactMargins")
      .def_readonly("after", &IntactMargins::after)
      .def_readonly("after_mw", &IntactMargins::after_mw)
      .def_readonly("before", &IntactMargins::before)
      .def_readonly("before_mw", &IntactMargins::before_mw)
      .def_readonly("notes", &IntactMargins::notes);
  module.def("intact_margins", &intact_margins, WithoutGil());
  module.def("spare_seconds", &spare_seconds);
  module.def("obstacles", &obstacles);
  module.def("tracer_for", &tracer_for, WithoutGil());
  module.def("trace_required", &trace_required, WithoutGil());
}

}  // namespace vscopf::bindings
