// The elimination order and the fronts of a sparse symmetric matrix that is a sum of dense
// elements. Unknowns from `first_multiplier` on are the multipliers of equalities.
#pragma once

#include <cstddef>
#include <vector>

namespace vscopf::detail::native {

struct Lists {
  std::vector<int> starts{0};
  std::vector<int> items;

  int size() const { return static_cast<int>(starts.size()) - 1; }
  int length(int list) const { return starts[list + 1] - starts[list]; }
  const int* begin(int list) const { return items.data() + starts[list]; }
  const int* end(int list) const { return items.data() + starts[list + 1]; }
  void end_list() { starts.push_back(static_cast<int>(items.size())); }
};

// For each key below `keys`, the indices that have it. Negative keys are left out.
Lists group_by(const std::vector<int>& key_of, int keys);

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

Symbolic analyse(const Lists& elements, int unknowns, int first_multiplier);

}  // namespace vscopf::detail::native
