#pragma once

#include <string>

#include "network/grid.hpp"

namespace vscopf::detail {

// The island of each bus, numbered from 0 in the order of their first buses.
std::vector<int> find_islands(int bus_count, const std::vector<Branch>& branches);

// Removes islands with neither supply nor load, and throws CaseError for load without supply.
void remove_dead_islands(Grid& grid);

// Whether each bus has a generator or a DC terminal in service.
std::vector<bool> supplied_buses(const Grid& grid);

// After an outage: the buses that are split from the largest part of their island, or are left
// with no supply.
std::vector<int> cut_off_buses(const Grid& grid);

// Makes buses without supply PQ, and chooses those that balance a power flow.
void assign_balancing(Grid& grid);

// Numbers the islands, and settles their slacks: every type 3 bus with supply, or one stand-in.
void assign_roles(Grid& grid);

}  // namespace vscopf::detail
