#include "dispatch/mu_columns.hpp"

#include <algorithm>

namespace vscopf::detail {

MuColumns mu_columns(const Grid& grid, const LimitMultipliers& limits) {
  MuColumns mu{Table::Zero(grid.bus_rows, 2), Table::Zero(grid.gen_rows, 4),
               Table::Zero(grid.branch_rows, 4), Table::Zero(grid.dcline_rows, 6)};
  const auto upper = [](double multiplier) { return std::max(0.0, multiplier); };
  const auto lower = [](double multiplier) { return std::max(0.0, -multiplier); };
  for (int bus = 0; bus < count(grid.buses); ++bus)
    mu.bus.row(grid.buses[bus].row) << upper(limits.magnitude[bus]), lower(limits.magnitude[bus]);
  for (int k = 0; k < count(grid.injectors); ++k) {
    const Injector& unit = grid.injectors[k];
    const double p = limits.p[k] / grid.base_mva, q = limits.q[k] / grid.base_mva;
    if (unit.kind == Injector::Kind::kGenerator) {
      mu.gen.row(unit.row) << upper(p), lower(p), upper(q), lower(q);
      continue;
    }
    // A DC line's flow is what its to end injects, and what its from end takes.
    const bool from = unit.kind == Injector::Kind::kDcFrom;
    mu.dcline(unit.row, 0) += lower(from ? -p : p);
    mu.dcline(unit.row, 1) += upper(from ? -p : p);
    mu.dcline.row(unit.row).segment(from ? 2 : 4, 2) << lower(q), upper(q);
  }
  for (int k = 0; k < count(grid.branches); ++k) {
    const double a_degree = limits.angle[k] * kPi / 180;
    mu.branch.row(grid.branches[k].row) << upper(limits.flow_from[k]) / grid.base_mva,
        upper(limits.flow_to[k]) / grid.base_mva, lower(a_degree), upper(a_degree);
  }
  return mu;
}

}  // namespace vscopf::detail
