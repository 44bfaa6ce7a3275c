#pragma once

#include <string>

#include "network/grid.hpp"

namespace vscopf::detail {

// The island of each bus, numbered from 0 in the order of their first buses.
std::vector<int> find_islands(int bus_count, const std::vector<Branch>& branches);

// Removes islands with neither supply nor load, and throws CaseError for load without supply.
void remove_dead_islands(Grid& grid);

// Leaves each island one slack, and makes buses that have no injector PQ.
void assign_roles(Grid& grid);

}  // namespace vscopf::detail
