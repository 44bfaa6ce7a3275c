// An order of elimination for the vertices of a graph, and the fill that it causes.
#pragma once

#include "linalg/lists.hpp"

namespace vscopf::detail {

struct BlockOrder {
  std::vector<int> order;                 // a postorder of the elimination tree
  std::vector<std::vector<int>> borders;  // for each place in it, the later places that it fills
  double work = 0;                        // multiplications in a factorisation
};

// `graph` lists each block's neighbours and the block itself, ascending. It is ordered by minimum
// degree, both as it is and with the blocks of each group kept together, and the cheaper order is
// returned. If some blocks are `in_border`, the second order is instead that of the parts which
// they join, each by itself, and then theirs: the work then grows only as the number of parts.
BlockOrder order_blocks(const Lists& graph, const std::vector<int>& sizes,
                        const std::vector<int>& group_of, const std::vector<bool>& in_border);

}  // namespace vscopf::detail
