#include "stability/singularity_side.hpp"

#include "network/least_current.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

int determinant_sign(const Grid& grid, const std::vector<BusRows>& rows,
                     const ComplexVector& voltage) {
  BlockLu lu(grid.elimination);
  return factorize_jacobian(grid, rows, voltage, grid.admittance * voltage, lu)
             ? lu.determinant_sign()
             : 0;
}

}  // namespace

int no_load_sign(const Grid& grid, const std::vector<BusRows>& rows) {
  // Shunts take up what current is left at these voltages.
  const ComplexVector voltage = least_current_voltage(grid, grid.slacks);
  const ComplexVector current = grid.admittance * voltage;
  Grid idle;
  idle.elimination = grid.elimination;
  idle.admittance = grid.admittance;
  for (int bus = 0; bus < current.size(); ++bus) {
    idle.admittance.coeffRef(bus, bus) -= current[bus] / voltage[bus];
  }
  return determinant_sign(idle, rows, voltage);
}

int singularity_side(const Grid& grid, const ComplexVector& voltage) {
  if (voltage.size() != count(grid.buses)) throw OptionError("one voltage a bus is needed");
  std::vector<BusRows> rows;
  for (int bus = 0; bus < voltage.size(); ++bus) {
    rows.push_back(grid.buses[bus].slack   ? BusRows::kSlack
                   : grid.jacobian_pv[bus] ? BusRows::kPv
                                           : BusRows::kPq);
  }
  return determinant_sign(grid, rows, voltage) * no_load_sign(grid, rows);
}

}  // namespace vscopf::detail
