// W ⪰ 0 on one clique, in a basis that keeps it well conditioned.
//
// Across a strong branch the voltages are nearly equal, so W_C is nearly singular at every feasible
// point. Along a maximum-|Y| spanning tree of the clique, keep the root's V and replace each other
// V_b by √max(|Y_ab|, 1) (V_b − V_a). T W_C Tᴴ ⪰ 0 is the same constraint.
#pragma once

#include "conic/builder.hpp"
#include "relaxation/cliques.hpp"

namespace vscopf::detail {

void add_clique_block(const Grid& grid, const Pattern& pattern, int first_column,
                      const Clique& clique, ProgramBuilder& builder);

}  // namespace vscopf::detail
