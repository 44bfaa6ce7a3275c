#include "stability/jacobian.hpp"

#include "support/row_builder.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {

JacobianLayout::JacobianLayout(int bus_count, const std::vector<int>& slacks) : place(bus_count) {
  for (const int slack : slacks) place[slack] = -1;
  for (int bus = 0; bus < bus_count; ++bus) {
    if (place[bus] < 0) continue;
    place[bus] = count(buses);
    buses.push_back(bus);
  }
}

SparseColumns power_flow_jacobian(const ComplexRows& admittance, const JacobianLayout& layout,
                                  const std::vector<bool>& pv, const ComplexVector& voltage) {
  if (voltage.size() != admittance.rows()) {
    throw OptionError(
        text(voltage.size(), " voltages were given for ", admittance.rows(), " buses"));
  }
  const ComplexVector current = admittance * voltage;
  RowBuilder rows;
  for (const bool active : {true, false}) {
    for (const int bus : layout.buses) {
      for (ComplexRows::InnerIterator y(admittance, bus); y; ++y) {
        const int column = layout.place[y.col()];
        if (column < 0) continue;
        // dS = dV conj(I) + V conj(Y dV); the gradient is ∂/∂Re V + j ∂/∂Im V.
        const bool own = y.col() == bus;
        const Complex through_voltage = own ? current[bus] : 0;
        const Complex through_current = voltage[bus] * std::conj(y.value());
        const Complex gradient = active    ? through_voltage + through_current
                                 : pv[bus] ? (own ? 2.0 * voltage[bus] : 0)
                                           : Complex(0, 1) * (through_voltage - through_current);
        rows.add(column, gradient.real());
        rows.add(layout.half() + column, gradient.imag());
      }
      rows.end_row();
    }
  }
  return rows.matrix(layout.order());
}

SparseColumns stability_jacobian(const Grid& grid, const ComplexVector& voltage) {
  return power_flow_jacobian(grid.admittance, JacobianLayout(grid), grid.jacobian_pv, voltage);
}

}  // namespace vscopf::detail
