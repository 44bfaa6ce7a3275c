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
    if (!branch.in_service) continue;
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

std::vector<bool> supplied_buses(const Grid& grid) {
  std::vector<bool> supplied(grid.buses.size());
  for (const Injector& injector : grid.injectors) {
    if (injector.supplies()) supplied[injector.bus] = true;
  }
  return supplied;
}

std::vector<int> cut_off_buses(const Grid& grid) {
  const std::vector<int> part = find_islands(count(grid.buses), grid.branches);
  std::vector<int> size(part.size()), largest(grid.islands, -1), cut_off;
  for (const int index : part) ++size[index];
  const auto offer = [&](int bus) {
    int& best = largest[grid.buses[bus].island];
    if (best < 0 || size[part[bus]] > size[best]) best = part[bus];
  };
  // Of two equal halves, that at the lost branch's to end counts as cut off.
  for (const Branch& branch : grid.branches) {
    if (!branch.in_service) offer(branch.from);
  }
  for (int bus = 0; bus < count(part); ++bus) offer(bus);
  std::vector<bool> supplied(grid.islands);
  for (const Injector& unit : grid.injectors) {
    if (unit.supplies()) supplied[grid.buses[unit.bus].island] = true;
  }
  for (int bus = 0; bus < count(part); ++bus) {
    const int island = grid.buses[bus].island;
    if (part[bus] != largest[island] || !supplied[island]) cut_off.push_back(bus);
  }
  return cut_off;
}

void remove_dead_islands(Grid& grid) {
  std::vector<bool> supplied(grid.buses.size());
  for (const Injector& injector : grid.injectors) supplied[injector.bus] = true;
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

void assign_balancing(Grid& grid) {
  const std::vector<bool> supplied = supplied_buses(grid);
  // MATPOWER's order too: the slacks with a generator, else the first PV bus.
  std::vector<int> fitness(grid.buses.size()), fittest(grid.islands, -1);
  for (const Injector& unit : grid.injectors) {
    if (unit.in_service) fitness[unit.bus] = 1;
  }
  constexpr int kSuppliedSlack = 4;
  grid.balancing.clear();
  for (int index = 0; index < count(grid.buses); ++index) {
    Bus& bus = grid.buses[index];
    bus.regulates = bus.regulates && supplied[index];
    if (supplied[index]) fitness[index] = bus.slack ? kSuppliedSlack : 2 + bus.regulates;
    if (fitness[index] == kSuppliedSlack) grid.balancing.push_back(index);
    int& best = fittest[bus.island];
    if (best < 0 || fitness[index] > fitness[best]) best = index;
  }
  for (const int bus : fittest) {
    if (fitness[bus] != kSuppliedSlack) grid.balancing.push_back(bus);
  }
}

void assign_roles(Grid& grid) {
  const std::vector<std::vector<int>> islands = island_members(grid);
  for (const std::vector<int>& members : islands) {
    for (const int bus : members) grid.buses[bus].island = grid.islands;
    ++grid.islands;
  }
  assign_balancing(grid);
  std::vector<std::vector<int>> balancing(grid.islands);
  for (const int bus : grid.balancing) balancing[grid.buses[bus].island].push_back(bus);
  for (int island = 0; island < grid.islands; ++island) {
    const std::vector<int>& members = islands[island];
    std::vector<int> declared, slacks = balancing[island];
    std::copy_if(members.begin(), members.end(), std::back_inserter(declared),
                 [&](int bus) { return grid.buses[bus].slack; });
    if (!declared.empty() && !grid.buses[slacks[0]].slack) slacks = {declared[0]};
    for (const int bus : declared) grid.buses[bus].slack = false;
    for (const int bus : slacks) grid.buses[bus].slack = true;
    grid.slacks.insert(grid.slacks.end(), slacks.begin(), slacks.end());

    if (slacks.size() > 1) {
      grid.warnings.push_back(text(name_buses(grid, slacks),
                                   " are slack buses of one island; each keeps its stored angle, "
                                   "and is left out of the Jacobian"));
    }
    if (declared.size() != slacks.size()) {
      grid.warnings.push_back(
          text(declared.empty()
                   ? text("the island of ", name_buses(grid, members), " has no slack bus")
                   : text("not all of slack ", name_buses(grid, declared), " have a generator"),
               "; ", name_buses(grid, slacks), slacks.size() > 1 ? " are" : " is",
               " taken as the slack, and sigma_min depends on that"));
    }
    if (slacks != balancing[island]) {
      grid.warnings.push_back(
          text("slack ", name_buses(grid, slacks),
               " has no generator in service; it stays the Jacobian's slack, and ",
               name_buses(grid, balancing[island]), " balances power flows"));
    }
  }
}

}  // namespace vscopf::detail
