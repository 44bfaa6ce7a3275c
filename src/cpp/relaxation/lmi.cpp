#include "relaxation/lmi.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "relaxation/stencils.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

// A term of one bus's rows, and the terms of the same stencil from those rows on.
struct Pairing {
  const Stencils::Term* left;
  const Stencils::Place* places;
  const Stencils::Term *right, *end;
  int next = -1;  // the next pairing that waits at the same column
};

// The 2 × 2 entries of U between two buses' rows, summed by their place in w.
class BlockSum {
 public:
  explicit BlockSum(int places) : slot_(places, -1) {}

  void add(const Pairing& pairing) {
    const Stencils::Place place = pairing.places[pairing.right->neighbour];
    int& slot = slot_[place.real];
    if (slot < 0) {
      slot = count(sums_);
      sums_.push_back({place.real, {}, {}});
    }
    Sums& sums = sums_[slot];
    const Stencils::Term left = *pairing.left, right = *pairing.right;
    const double sign = place.imaginary_sign;
    for (int entry = 0; entry < 4; ++entry) {
      const Complex a = left.h[entry / 2], b = right.h[entry % 2];
      sums.real[entry] += a.real() * b.real() + a.imag() * b.imag();
      sums.imaginary[entry] += sign * (a.imag() * b.real() - a.real() * b.imag());
    }
  }

  // Appends the entries that are in the upper triangle, and are on its diagonal or not zero.
  void move_to(LmiMap& map, std::vector<int>& starts, int row, int column) {
    const auto by_place = [](const Sums& a, const Sums& b) { return a.place < b.place; };
    if (!std::is_sorted(sums_.begin(), sums_.end(), by_place)) {
      std::sort(sums_.begin(), sums_.end(), by_place);
    }
    int* indices = map.coefficients.innerIndexPtr();
    double* values = map.coefficients.valuePtr();
    const int half = map.order / 2;
    int stored = starts.back();
    for (int entry = 0; entry < 4; ++entry) {
      const int r = row + entry / 2 * half, s = column + entry % 2 * half, first = stored;
      if (row == column && r > s) continue;
      for (const Sums& sums : sums_) {
        const double real = sums.real[entry], imaginary = sums.imaginary[entry];
        const int place = indices[stored] = sums.place;
        values[stored] = real;
        stored += real != 0;
        indices[stored] = place + 1;
        values[stored] = imaginary;
        stored += imaginary != 0;
      }
      if (stored == first && r != s) continue;
      map.row.push_back(std::min(r, s));
      map.column.push_back(std::max(r, s));
      starts.push_back(stored);
    }
    for (const Sums& sums : sums_) slot_[sums.place] = -1;
    sums_.clear();
  }

 private:
  struct Sums {
    int place;
    std::array<double, 4> real, imaginary;
  };
  std::vector<int> slot_;
  std::vector<Sums> sums_;
};

// Merges the sorted terms of a row's pairings. Each pairing waits in a list at its next column.
class ColumnMerge {
 public:
  explicit ColumnMerge(int order) : first_waiting_(order, -1) {}

  void start(std::vector<Pairing>& pairings) {
    for (int index = 0; index < count(pairings); ++index) wait(pairings[index], index);
  }

  bool done() const { return columns_.empty(); }

  int add_next_column(std::vector<Pairing>& pairings, BlockSum& block) {
    const int column = columns_.back();
    columns_.pop_back();
    for (int index = std::exchange(first_waiting_[column], -1); index >= 0;) {
      Pairing& pairing = pairings[index];
      const int own = std::exchange(index, pairing.next);
      do {
        block.add(pairing);
      } while (++pairing.right != pairing.end && pairing.right->row == column);
      if (pairing.right != pairing.end) wait(pairing, own);
    }
    return column;
  }

 private:
  void wait(Pairing& pairing, int index) {
    const int column = pairing.right->row;
    pairing.next = std::exchange(first_waiting_[column], index);
    if (pairing.next >= 0) return;
    columns_.push_back(column);
    for (int at = count(columns_) - 1; at > 0 && columns_[at - 1] < column; --at) {
      std::swap(columns_[at - 1], columns_[at]);
    }
  }

  std::vector<int> first_waiting_;
  std::vector<int> columns_;  // that have a list, in descending order
};

}  // namespace

LmiMap assemble_lmi(const Grid& grid, const Pattern& pattern) {
  const JacobianLayout layout(grid);
  Stencils stencils(grid, pattern, layout);
  Eigen::Index most_values = 0;
  for (const Stencils::Stencil& stencil : stencils.of_bus) {
    const Eigen::Index terms = stencil.end_term - stencil.first_term;
    most_values += 4 * (terms * (terms + 1) + Eigen::Index{stencil.width} * stencil.width);
  }
  if (most_values > 2'000'000'000) throw SolverError("the LMI has too many coefficients to index");

  LmiMap map;
  map.order = layout.order();
  map.coefficients.resizeNonZeros(most_values);
  std::vector<int> starts{0};
  for (auto* list : {&starts, &map.row, &map.column}) list->reserve(most_values / 2 + 1);
  std::vector<Pairing> pairings;
  BlockSum block(pattern.size());
  ColumnMerge merge(layout.half());
  for (int row = 0; row < layout.half(); ++row, pairings.clear()) {
    for (ComplexRows::InnerIterator y(grid.admittance, layout.buses[row]); y; ++y) {
      // Rows come in order, so this row's terms lead the stencil, and are consumed here.
      Stencils::Stencil& stencil = stencils.of_bus[y.index()];
      const Stencils::Term *first = stencils.terms.data() + stencil.first_term,
                           *end = stencils.terms.data() + stencil.end_term;
      for (auto left = first; left != end && left->row == row; ++left, ++stencil.first_term) {
        const int places = stencil.first_place + left->neighbour * stencil.width;
        pairings.push_back({left, &stencils.places[places], first, end});
      }
    }
    for (merge.start(pairings); !merge.done();) {
      block.move_to(map, starts, row, merge.add_next_column(pairings, block));
    }
  }
  SparseRows shaped(count(map.row), pattern.size());
  shaped.data().swap(map.coefficients.data());
  map.coefficients.swap(shaped);
  map.coefficients.resizeNonZeros(starts.back());
  std::copy(starts.begin(), starts.end(), map.coefficients.outerIndexPtr());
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
