// Elimination orders for a symmetric matrix that is a sum of dense elements. Each order is
// returned as the position of every unknown, with each subtree of its elimination tree in one run.
//
// Unknowns from `first_multiplier` on are the multipliers of equalities. One has a zero diagonal
// until its variables are eliminated, so it waits for them all: its pivot is then that of a Schur
// complement, and is stable without regularisation.
#pragma once

#include "linalg/lists.hpp"

namespace vscopf::detail {

class Orderings {
 public:
  Orderings(const Lists& elements, int unknowns, int first_multiplier);

  // Maximum cardinality search. It adds no fill among the variables if their elements form a
  // clique tree, as the blocks of a chordal decomposition do; otherwise it can be very poor.
  std::vector<int> along_clique_tree() const;
  std::vector<int> by_minimum_degree() const;

  // The front order that the elements and the dense equalities would need by themselves.
  int least_front() const;

 private:
  std::vector<int> finish(std::vector<int> turn) const;
  std::vector<int> postordered(const std::vector<int>& order) const;

  const Lists& elements_;
  Lists member_of_;
  int first_multiplier_;
};

// For each element, the first position among its unknowns; −1 if it has none.
std::vector<int> first_positions(const Lists& elements, const std::vector<int>& position);

}  // namespace vscopf::detail
