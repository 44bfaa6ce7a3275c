#include "tightening/relative_jacobian.hpp"

#include "stability/triplets.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {

RelativeJacobian::RelativeJacobian(const Region& region) {
  const Grid& grid = region.grid();
  std::vector<int> first;  // of a bus's two rows and columns; −1 at a slack
  for (int bus = 0; bus < count(grid.buses); ++bus) {
    first.push_back(grid.buses[bus].slack ? -1 : order());
    if (first[bus] >= 0) squared.insert(squared.end(), 2, region.buses()[bus].squared);
  }
  RowBuilder<> lefts, rights;
  const auto end_term = [&](int of) {
    lefts.end_row();
    rights.end_row();
    quantity.push_back(of);
  };
  for (int bus = 0; bus < count(grid.buses); ++bus) {
    const BusQuantities own = region.buses()[bus];
    for (int row = 0; row < 2 && first[bus] >= 0; ++row) {
      lefts.add(first[bus] + row, 2);
      rights.add(first[bus], 1);
      end_term(row == 0 ? own.p : grid.jacobian_pv[bus] ? own.squared : own.q);
    }
  }
  const auto add_end = [&](int bus, int part, double sign, Complex power) {
    if (first[bus] < 0) return;
    rights.add(first[bus] + part, sign);
    lefts.add(first[bus], power.real());
    if (!grid.jacobian_pv[bus]) lefts.add(first[bus] + 1, power.imag());
  };
  const Complex units[] = {{1, 0}, {0, 1}};
  for (int edge = 0; edge < count(region.pattern().edges()); ++edge) {
    const auto [i, j] = region.pattern().edges()[edge];
    for (int of_w = 0; of_w < 2; ++of_w) {
      for (int part = 0; part < 2; ++part) {
        const Complex w = units[of_w], change = std::conj(units[part]);
        add_end(i, part, -1, std::conj(grid.admittance.coeff(i, j)) * w * change);
        add_end(j, part, 1, -std::conj(grid.admittance.coeff(j, i) * w) * change);
        end_term(of_w == 0 ? region.edges()[edge].real : region.edges()[edge].imaginary);
      }
    }
  }
  left = lefts.matrix(order()).transpose();
  right = rights.matrix(order());
}

SparseColumns RelativeJacobian::at(const Vector& quantities) const {
  const Vector values = quantities(quantity);
  return left * SparseColumns(values.asDiagonal() * right);
}

std::vector<SingularPair> lowest_pairs(const RelativeJacobian& jacobian, const Vector& quantities,
                                       int wanted) {
  const Vector scale = jacobian.metric(quantities).cwiseSqrt().cwiseInverse();
  SparseLu lu;
  if (!scale.allFinite() || !lu.factorize(jacobian.at(quantities) * scale.asDiagonal())) return {};
  Triplets triplets;
  try {
    triplets = lowest_triplets(lu, wanted);
  } catch (const SolverError&) {
    return {};
  }
  std::vector<SingularPair> pairs;
  for (int k = 0; k < triplets.sigma.size(); ++k) {
    pairs.push_back({triplets.sigma[k], triplets.left.col(k).normalized(),
                     scale.cwiseProduct(triplets.right.col(k))});
  }
  return pairs;
}

}  // namespace vscopf::detail
