// The fronts of a multifrontal factorisation of a matrix that is a sum of dense elements.
#pragma once

#include "linalg/lists.hpp"

namespace vscopf::detail {

struct Symbolic {
  std::vector<int> position;  // of each unknown in the elimination order
  // Fronts are in postorder. Front f eliminates the positions from first_pivot[f] up to the next.
  std::vector<int> first_pivot;
  Lists rows;                      // sorted positions: its pivots, then the rest
  std::vector<int> parent_places;  // like rows.items: where each of the rest stands in the parent
  std::vector<int> parent;
  Lists children;
  Lists elements;  // that are assembled in each front

  int fronts() const { return rows.size(); }
  int pivots(int front) const { return first_pivot[front + 1] - first_pivot[front]; }
  int place(int front, int unknown) const;
};

// Every unknown must be in some element. See element_ordering.hpp for `first_multiplier`.
Symbolic analyse(const Lists& elements, int unknowns, int first_multiplier);

}  // namespace vscopf::detail
