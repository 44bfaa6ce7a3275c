#pragma once

#include "problem/pattern.hpp"

namespace vscopf::detail {

using Clique = std::vector<int>;  // sorted

// The maximal cliques of a chordal extension found by minimum fill. Neighbouring cliques are
// merged where one block costs less than two.
std::vector<Clique> chordal_cliques(Graph graph);

Graph union_of(const std::vector<Clique>& cliques, int vertices);

}  // namespace vscopf::detail
