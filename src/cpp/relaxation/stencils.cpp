#include "relaxation/stencils.hpp"

#include "problem/forms.hpp"

namespace vscopf::detail {

Stencils::Stencils(const Grid& grid, const Pattern& pattern, const JacobianLayout& layout)
    : of_bus(grid.buses.size()) {
  const ComplexRows& y = grid.admittance;
  const auto neighbours = [&](int bus) { return y.innerIndexPtr() + y.outerIndexPtr()[bus]; };
  terms.reserve(2 * y.nonZeros());
  int place_count = 0;
  for (const int bus : layout.buses) {
    const int width = y.outerIndexPtr()[bus + 1] - y.outerIndexPtr()[bus], first = count(terms);
    // Its own rows reach every neighbour's voltage, and a neighbour's rows only that neighbour's.
    for (int l = 0; l < width; ++l) {
      const int row = layout.place[neighbours(bus)[l]];
      const bool own = neighbours(bus)[l] == bus;
      for (int m = own ? 0 : l; row >= 0 && m < (own ? width : l + 1); ++m)
        terms.push_back({row, m, {}});
    }
    of_bus[bus] = {first, count(terms), place_count, width};
    place_count += width * width;
  }

  places.resize(place_count);
  for (const int bus : layout.buses) {
    const int width = of_bus[bus].width;
    Place* square = &places[of_bus[bus].first_place];
    for (int l = 0; l < width; ++l) {
      for (int m = l; m < width; ++m) {
        const int real = pattern.place(neighbours(bus)[l], neighbours(bus)[m]);
        square[l * width + m] = {real, l < m ? -1 : 0};
        square[m * width + l] = {real, l < m ? 1 : 0};
      }
    }
  }

  visit_jacobian(grid, pattern, [&](int row, int bus, int other, Complex coefficient) {
    const int kind = row >= layout.half(), place = row - kind * layout.half();
    Term* term = &terms[of_bus[bus].first_term];
    while (term->row != place || neighbours(bus)[term->neighbour] != other) ++term;
    term->h[kind] = coefficient;
  });
}

}  // namespace vscopf::detail
