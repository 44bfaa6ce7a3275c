#include "relaxation/clique_blocks.hpp"

#include <algorithm>
#include <cmath>

namespace vscopf::detail {
namespace {

using BasisRow = std::vector<std::pair<int, double>>;  // bus, weight

std::vector<BasisRow> spanning_tree_basis(const Grid& grid, const Clique& clique) {
  struct Link {
    int bus, parent;
    double strength;
  };
  std::vector<Link> outside;
  for (auto bus = clique.begin() + 1; bus != clique.end(); ++bus)
    outside.push_back({*bus, clique[0], 0});
  std::vector<BasisRow> basis{{{clique[0], 1.0}}};
  for (int newest = clique[0]; !outside.empty();) {
    for (Link& link : outside) {
      const double strength = std::abs(grid.admittance.coeff(newest, link.bus));
      if (strength > link.strength) link = {link.bus, newest, strength};
    }
    const auto best =
        std::max_element(outside.begin(), outside.end(),
                         [](const Link& a, const Link& b) { return a.strength < b.strength; });
    const double weight = std::sqrt(std::max(best->strength, 1.0));
    basis.push_back({{best->bus, weight}, {best->parent, -weight}});
    newest = best->bus;
    outside.erase(best);
  }
  return basis;
}

}  // namespace

void add_clique_block(const Grid& grid, const Pattern& pattern, int first_column,
                      const Clique& clique, ProgramBuilder& builder) {
  const std::vector<BasisRow> basis = spanning_tree_basis(grid, clique);
  const auto add_entry = [&](int row, int column, Complex factor) {
    for (const auto& [i, left] : basis[row]) {
      for (const auto& [j, right] : basis[column]) {
        pattern.add_real_part(builder.cone, i, j, factor * (left * right), first_column);
      }
    }
    builder.end_cone_row(0);
  };
  builder.begin_block(count(clique));
  for (int column = 0; column < count(clique); ++column) {
    for (int row = 0; row < column; ++row) {
      add_entry(row, column, kSqrt2);
      add_entry(row, column, Complex(0, -kSqrt2));
    }
    add_entry(column, column, 1);
  }
}

}  // namespace vscopf::detail
