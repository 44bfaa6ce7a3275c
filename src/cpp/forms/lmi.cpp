#include "forms/lmi.hpp"

#include <algorithm>

#include "forms/forms.hpp"

namespace vscopf::detail {
namespace {

// For one bus j: (H_r V)_j as coefficients on the voltages of j and its neighbours.
struct Stencil {
  struct Term {
    int row;
    int neighbour;  // an index into the bus's row of Y
    Complex h;
  };
  struct Place {
    int real;
    double imaginary_sign;  // of Im w in Re(c W_lm), per Im c; 0 on the diagonal
  };
  int first_term = 0, end_term = 0;  // terms are sorted by row
  int first_place = 0, width = 0;    // width² places of W, for each pair of neighbours
};

struct Stencils {
  std::vector<Stencil> of_bus;
  std::vector<Stencil::Term> terms;
  std::vector<Stencil::Place> places;
  std::size_t products = 0;
};

Stencils build_stencils(const Grid& grid, const Pattern& pattern, const SparseRows& forms) {
  const ComplexRows& y = grid.admittance;
  const auto neighbours = [&](int bus) { return y.innerIndexPtr() + y.outerIndexPtr()[bus]; };
  Stencils all;
  all.of_bus.resize(grid.buses.size());
  const auto each_term = [&](auto take) {
    for (int row = 0; row < forms.rows(); ++row) {
      visit_hermitian(pattern, forms, row, [&](int bus, int other, Complex h) {
        if (!grid.buses[bus].slack) take(row, bus, other, h);
      });
    }
  };
  each_term([&](int, int bus, int, Complex) { ++all.of_bus[bus].end_term; });
  int terms = 0;
  for (int bus = 0; bus < count(all.of_bus); ++bus) {
    Stencil& stencil = all.of_bus[bus];
    const std::size_t size = stencil.end_term;
    stencil.first_term = stencil.end_term = terms;
    terms += static_cast<int>(size);
    all.products += size * (size + 1);
    if (size == 0) continue;
    stencil.first_place = count(all.places);
    stencil.width = y.outerIndexPtr()[bus + 1] - y.outerIndexPtr()[bus];
    for (int l = 0; l < stencil.width; ++l) {
      for (int m = 0; m < stencil.width; ++m) {
        all.places.push_back({pattern.place(neighbours(bus)[l], neighbours(bus)[m]), l < m ? -1.0
                                                                                     : l > m
                                                                                         ? 1.0
                                                                                         : 0.0});
      }
    }
  }
  all.terms.resize(terms);
  each_term([&](int row, int bus, int other, Complex h) {
    Stencil& stencil = all.of_bus[bus];
    const int* first = neighbours(bus);
    const auto neighbour = std::lower_bound(first, first + stencil.width, other) - first;
    all.terms[stencil.end_term++] = {row, static_cast<int>(neighbour), 2.0 * h};
  });
  return all;
}

// The products of one row r of U, gathered by column s.
class RowProducts {
 public:
  struct Product {
    int place;
    double real, imaginary;
  };

  explicit RowProducts(int order) : slot_(order, -1) {}

  std::vector<Product>& at(int column) {
    if (slot_[column] < 0) {
      slot_[column] = count(columns_);
      columns_.push_back(column);
      if (lists_.size() < columns_.size()) lists_.emplace_back();
    }
    return lists_[slot_[column]];
  }

  void move_to(LmiMap& map, int row, std::vector<int>& starts) {
    auto& stored = map.coefficients.data();
    std::sort(columns_.begin(), columns_.end());
    for (const int column : columns_) {
      std::vector<Product>& list = lists_[slot_[column]];
      std::sort(list.begin(), list.end(),
                [](const Product& a, const Product& b) { return a.place < b.place; });
      for (auto product = list.begin(); product != list.end();) {
        Product sum = *product;
        while (++product != list.end() && product->place == sum.place) {
          sum.real += product->real;
          sum.imaginary += product->imaginary;
        }
        if (sum.real != 0) stored.append(sum.real, sum.place);
        if (sum.imaginary != 0) stored.append(sum.imaginary, sum.place + 1);
      }
      map.row.push_back(row);
      map.column.push_back(column);
      starts.push_back(static_cast<int>(stored.size()));
      list.clear();
      slot_[column] = -1;
    }
    columns_.clear();
  }

 private:
  std::vector<int> slot_, columns_;
  std::vector<std::vector<Product>> lists_;
};

}  // namespace

LmiMap assemble_lmi(const Grid& grid, const Pattern& pattern) {
  const SparseRows forms = power_flow_forms(grid, pattern);
  Stencils stencils = build_stencils(grid, pattern, forms);
  LmiMap map;
  map.order = static_cast<int>(forms.rows());
  map.coefficients.data().reserve(static_cast<Eigen::Index>(stencils.products));
  std::vector<int> starts{0};
  RowProducts products(map.order);
  for (int row = 0; row < map.order; ++row) {
    visit_hermitian(pattern, forms, row, [&](int bus, int, Complex) {
      // Rows come in order, so this row's terms lead the stencil, and are consumed on first sight.
      Stencil& stencil = stencils.of_bus[bus];
      const int first = stencil.first_term;
      int& own = stencil.first_term;
      for (; own < stencil.end_term && stencils.terms[own].row == row; ++own) {
        const Stencil::Term& left = stencils.terms[own];
        const auto* places = &stencils.places[stencil.first_place + left.neighbour * stencil.width];
        for (int other = first; other < stencil.end_term; ++other) {
          const Stencil::Term& right = stencils.terms[other];
          const Stencil::Place& place = places[right.neighbour];
          const double real = left.h.real() * right.h.real() + left.h.imag() * right.h.imag();
          const double imaginary = left.h.imag() * right.h.real() - left.h.real() * right.h.imag();
          products.at(right.row).push_back({place.real, real, place.imaginary_sign * imaginary});
        }
      }
    });
    products.move_to(map, row, starts);
  }
  SparseRows shaped(count(map.row), pattern.size());
  shaped.data().swap(map.coefficients.data());
  std::copy(starts.begin(), starts.end(), shaped.outerIndexPtr());
  map.coefficients.swap(shaped);
  return map;
}

SparseColumns LmiMap::evaluate(const Vector& w) const {
  const Vector values = coefficients * w;
  std::vector<Eigen::Triplet<double>> entries;
  for (int k = 0; k < values.size(); ++k) {
    entries.emplace_back(row[k], column[k], values[k]);
    if (row[k] != column[k]) entries.emplace_back(column[k], row[k], values[k]);
  }
  SparseColumns matrix(order, order);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

SparseRows LmiMap::project(const Matrix& basis) const {
  RowBuilder rows;
  Vector weights(count(row));
  for (int b = 0; b < basis.cols(); ++b) {
    for (int a = 0; a <= b; ++a) {
      for (int k = 0; k < weights.size(); ++k) {
        weights[k] = basis(row[k], a) * basis(column[k], b);
        if (row[k] != column[k]) weights[k] += basis(column[k], a) * basis(row[k], b);
      }
      const Vector dense = coefficients.transpose() * weights;
      for (int place = 0; place < dense.size(); ++place) {
        if (dense[place] != 0) rows.add(place, dense[place]);
      }
      rows.end_row();
    }
  }
  return rows.matrix(static_cast<int>(coefficients.cols()));
}

}  // namespace vscopf::detail
