#include "network/growth.hpp"

#include <algorithm>

namespace vscopf::detail {

Vector shares_by_pmax(const Grid& grid, const std::vector<bool>& buses) {
  constexpr double kUnlimited = 1e100;
  Vector shares = Vector::Zero(count(grid.injectors)), total = Vector::Zero(grid.islands);
  const auto island = [&](int k) { return grid.buses[grid.injectors[k].bus].island; };
  for (int k = 0; k < shares.size(); ++k) {
    const Injector& unit = grid.injectors[k];
    if (!unit.generates() || !(buses.empty() || buses[unit.bus])) continue;
    total[island(k)] += shares[k] = std::clamp(unit.p.upper, 0.0, kUnlimited);
  }
  for (int k = 0; k < shares.size(); ++k) {
    shares[k] = shares[k] > 1e-50 * total[island(k)] ? shares[k] / total[island(k)] : 0;
  }
  return shares;
}

Vector growing_load(const Grid& grid, const Growth& growth) {
  Vector load = Vector::Zero(grid.islands);
  for (int bus = 0; bus < count(grid.buses); ++bus) {
    if (growth.grows_at(bus)) load[grid.buses[bus].island] += grid.buses[bus].load.real();
  }
  for (const Injector& unit : grid.injectors) {
    if (unit.is_load && growth.grows_at(unit.bus)) {
      load[grid.buses[unit.bus].island] -= unit.output.real();
    }
  }
  return load;
}

}  // namespace vscopf::detail
