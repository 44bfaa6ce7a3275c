#pragma once

#include "problem/pattern.hpp"

namespace vscopf::detail {

using Clique = std::vector<int>;  // sorted

// The maximal cliques of a chordal extension found by minimum fill. Neighbouring cliques are
// merged where one block costs less than two.
std::vector<Clique> chordal_cliques(Graph graph);

// Cliques of about `most_buses` at the most, which need not be chordal: any principal submatrices
// of W give a valid bound. Each edge has a weight, |Y| at first and then as in Kron reduction. A
// bus with too many neighbours keeps its strongest in its clique, and each real branch that this
// leaves out gets a triangle with the strongest.
std::vector<Clique> capped_cliques(const Grid& grid, int most_buses);

Graph union_of(const std::vector<Clique>& cliques, int vertices);

}  // namespace vscopf::detail
