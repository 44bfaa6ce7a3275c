#include "network/islands.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

std::vector<std::vector<int>> island_members(const Grid& grid) {
  const std::vector<int> island = find_islands(count(grid.buses), grid.branches);
  std::vector<std::vector<int>> members;
  for (int bus = 0; bus < count(island); ++bus) {
    if (island[bus] == count(members)) members.emplace_back();
    members[island[bus]].push_back(bus);
  }
  return members;
}

std::vector<bool> supplied_buses(const Grid& grid) {
  std::vector<bool> supplied(grid.buses.size());
  for (const Injector& injector : grid.injectors) supplied[injector.bus] = true;
  return supplied;
}

std::string name_buses(const Grid& grid, const std::vector<int>& buses) {
  constexpr int kNamed = 8;
  std::string names = buses.size() == 1 ? "bus" : "buses";
  for (int k = 0; k < std::min(count(buses), kNamed); ++k) {
    names += text(k ? ", " : " ", number(grid.buses[buses[k]].id));
  }
  return count(buses) > kNamed ? text(names, " and ", count(buses) - kNamed, " more") : names;
}

}  // namespace

std::vector<int> find_islands(int bus_count, const std::vector<Branch>& branches) {
  std::vector<int> leader(bus_count);
  std::iota(leader.begin(), leader.end(), 0);
  const auto find = [&](int bus) {
    while (leader[bus] != bus) bus = leader[bus] = leader[leader[bus]];
    return bus;
  };
  for (const Branch& branch : branches) {
    const int a = find(branch.from), b = find(branch.to);
    leader[std::max(a, b)] = std::min(a, b);
  }
  std::vector<int> island(bus_count);
  int islands = 0;
  for (int bus = 0; bus < bus_count; ++bus) {
    island[bus] = find(bus) == bus ? islands++ : island[find(bus)];
  }
  return island;
}

void remove_dead_islands(Grid& grid) {
  const std::vector<bool> supplied = supplied_buses(grid);
  std::vector<bool> dead(grid.buses.size());
  for (const std::vector<int>& members : island_members(grid)) {
    if (std::any_of(members.begin(), members.end(), [&](int bus) { return supplied[bus]; }))
      continue;
    for (const int bus : members) {
      if (grid.buses[bus].load != 0.0) {
        throw CaseError(text("the island of ", name_buses(grid, members),
                             " has load (table bus, row ", grid.buses[bus].row + 1,
                             ") and no generator in service"));
      }
      dead[bus] = true;
    }
    grid.warnings.push_back(text("the island of ", name_buses(grid, members),
                                 " has neither load nor supply, and is left de-energised"));
  }
  std::vector<int> renumbered(grid.buses.size());
  int kept = 0;
  for (int bus = 0; bus < count(dead); ++bus) {
    renumbered[bus] = kept;
    if (!dead[bus]) grid.buses[kept++] = grid.buses[bus];
  }
  grid.buses.resize(kept);
  grid.branches.erase(std::remove_if(grid.branches.begin(), grid.branches.end(),
                                     [&](const Branch& branch) { return dead[branch.from]; }),
                      grid.branches.end());
  for (Branch& branch : grid.branches) {
    branch.from = renumbered[branch.from];
    branch.to = renumbered[branch.to];
  }
  for (Injector& injector : grid.injectors) injector.bus = renumbered[injector.bus];
}

void assign_roles(Grid& grid) {
  const std::vector<bool> supplied = supplied_buses(grid);
  // MATPOWER's order too: the first slack with a generator, else the first PV bus.
  const auto fitness = [&](int bus) {
    return supplied[bus] ? 1 + grid.buses[bus].regulates + grid.buses[bus].slack : 0;
  };
  for (const std::vector<int>& members : island_members(grid)) {
    const int balancing = *std::max_element(members.begin(), members.end(),
                                            [&](int a, int b) { return fitness(a) < fitness(b); });
    std::vector<int> declared;
    std::copy_if(members.begin(), members.end(), std::back_inserter(declared),
                 [&](int bus) { return grid.buses[bus].slack; });
    const int slack = declared.empty() || grid.buses[balancing].slack ? balancing : declared[0];
    for (const int index : members) {
      Bus& bus = grid.buses[index];
      bus.island = count(grid.slacks);
      bus.slack = index == slack;
      bus.regulates = bus.regulates && supplied[index];
    }
    grid.slacks.push_back(slack);
    grid.balancing.push_back(balancing);
    if (declared.size() != 1) {
      grid.warnings.push_back(text(
          declared.empty() ? text("the island of ", name_buses(grid, members), " has no slack bus")
                           : text(name_buses(grid, declared), " are slack buses of one island"),
          "; ", name_buses(grid, {slack}),
          " is taken as the slack, and sigma_min depends on that"));
    }
    if (slack != balancing) {
      grid.warnings.push_back(
          text("slack ", name_buses(grid, {slack}),
               " has no generator in service; it stays the Jacobian's slack, and ",
               name_buses(grid, {balancing}), " balances power flows"));
    }
  }
}

}  // namespace vscopf::detail
