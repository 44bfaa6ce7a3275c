// From the rows of a case to the elements of a Grid.
#pragma once

#include <unordered_map>

#include "network/grid.hpp"

namespace vscopf::detail {

// Every bus number of the case, with its index in Grid::buses or kOutOfService.
using BusLookup = std::unordered_map<BusId, int>;
inline constexpr int kOutOfService = -1;

BusLookup read_buses(const Case& data, Grid& grid);
void read_branches(const Case& data, const BusLookup& lookup, Grid& grid);
void read_generators(const Case& data, const BusLookup& lookup, Grid& grid);
void read_dc_lines(const Case& data, const BusLookup& lookup, Grid& grid);

// Raises impedances so small that rounding of the voltages would swamp the current through them.
void soften_ties(Grid& grid);

// Throws CaseError for a cost that is not supported.
void read_costs(const Case& data, Grid& grid);

}  // namespace vscopf::detail
