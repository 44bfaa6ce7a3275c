#include "network/growth.hpp"

#include <algorithm>

#include "support/text.hpp"
#include "vscopf/errors.hpp"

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

void check_growth(const Grid& grid, const Growth& growth, const std::string& sink,
                  const std::string& source) {
  std::vector<bool> loaded, supplied(grid.islands);
  for (int bus = 0; bus < count(grid.buses); ++bus)
    loaded.push_back(growth.grows_at(bus) && grid.buses[bus].load != 0.0);
  for (const Injector& unit : grid.injectors) {
    if (unit.is_load && growth.grows_at(unit.bus)) loaded[unit.bus] = true;
    if (!growth.source.empty() && growth.source[unit.bus] && unit.generates() && unit.p.upper > 0)
      supplied[grid.buses[unit.bus].island] = true;
  }
  const auto none = [](const std::vector<bool>& flags) {
    return std::find(flags.begin(), flags.end(), true) == flags.end();
  };
  if (!growth.sink.empty() && none(loaded)) throw OptionError("sink: there is no load at " + sink);
  if (growth.source.empty()) return;
  if (none(supplied))
    throw OptionError("source: there is no generator in service with a PMAX above 0 at " + source);
  for (int bus = 0; bus < count(grid.buses); ++bus) {
    if (!loaded[bus] || supplied[grid.buses[bus].island]) continue;
    throw OptionError(text("source: it has no generator in the island of bus ",
                           number(grid.buses[bus].id), ", whose load grows"));
  }
}

}  // namespace vscopf::detail
