// For each bus j that is not slack: 2 (H_r V)_j as coefficients on the voltages of j and its
// neighbours, for the rows r of the power flow map that reach j. A bus's two rows go together.
#pragma once

#include "network/jacobian_layout.hpp"
#include "problem/pattern.hpp"

namespace vscopf::detail {

struct Stencils {
  struct Term {
    int row;        // a place in the Jacobian's layout
    int neighbour;  // an index into bus j's row of Y
    Complex h[2];   // in that bus's P row, and in its Q or |V|² row
  };
  struct Place {
    int real;            // of W_lm in w
    int imaginary_sign;  // of Im w in Re(c W_lm), per Im c; 0 on the diagonal
  };
  struct Stencil {
    int first_term = 0, end_term = 0;  // sorted by row, then neighbour
    int first_place = 0, width = 0;    // width² places, for each pair of neighbours
  };

  Stencils(const Grid& grid, const Pattern& pattern, const JacobianLayout& layout);

  std::vector<Stencil> of_bus;
  std::vector<Term> terms;
  std::vector<Place> places;
};

}  // namespace vscopf::detail
