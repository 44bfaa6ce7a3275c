#include "network/recovery.hpp"

#include <algorithm>
#include <cmath>

#include "network/least_current.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {

ComplexVector recovered_voltage(const Grid& grid, const ComplexRows& w) {
  if (w.rows() != count(grid.buses) || w.cols() != w.rows())
    throw OptionError("W does not fit the network");
  // With W's differences as phase shifts, the angles of least current are that fit.
  Grid shifted = grid;
  for (Branch& branch : shifted.branches) branch.shift = std::arg(w.coeff(branch.from, branch.to));
  ComplexVector voltage = least_current_voltage(shifted, grid.slacks);
  for (int bus = 0; bus < voltage.size(); ++bus)
    voltage[bus] *= std::sqrt(std::max(w.coeff(bus, bus).real(), 0.0)) / std::abs(voltage[bus]);
  return voltage;
}

}  // namespace vscopf::detail
