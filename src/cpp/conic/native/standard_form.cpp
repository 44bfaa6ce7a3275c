#include "conic/native/standard_form.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "conic/builder.hpp"
#include "linalg/lanes.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail::native {
namespace {

void validate(const ConicProgram& p) {
  long long rows = 0;
  for (const int order : p.blocks) {
    if (order < 1 || order > 10000) throw OptionError("a block's order must be from 1 to 10000");
    rows += order * order;
  }
  const auto n = p.linear.size();
  if (p.quadratic.size() != n || p.box_lower.size() != n || p.box_upper.size() != n ||
      p.A.cols() != n || p.F.cols() != n || p.A.rows() != p.b.size() || p.F.rows() != rows ||
      p.g.size() != rows) {
    throw OptionError("the parts of the conic program differ in size");
  }
}

struct Block {
  int first_row;
  bool wide;
  double scale;
};

Block inspect(const ConicProgram& program, int first_row, int order, std::vector<int>& seen_by) {
  int variables = 0;
  double largest_offset = 0;
  for (int row = first_row; row < first_row + order * order; ++row) {
    largest_offset = std::max(largest_offset, std::abs(program.g[row]));
    for (SparseRows::InnerIterator entry(program.F, row); entry; ++entry) {
      variables += seen_by[entry.index()] != first_row;
      seen_by[entry.index()] = first_row;
    }
  }
  return {first_row, variables > 2 * order * order + 32, 1 / std::max(largest_offset, 1.0)};
}

}  // namespace

StandardForm::StandardForm(const ConicProgram& original)
    : variables_(count(original.linear)),
      equalities_(count(original.b)),
      origins_(original.g.size()) {
  validate(original);
  double largest = 0;
  for (int j = 0; j < variables_; ++j) {
    largest = std::max({largest, std::abs(original.linear[j]), 0.5 * original.quadratic[j]});
  }
  if (largest > 0) objective_scale = largest;

  ProgramBuilder builder;
  for (int j = 0; j < variables_; ++j) {
    builder.add_variable(original.box_lower[j], original.box_upper[j],
                         original.quadratic[j] / objective_scale,
                         original.linear[j] / objective_scale);
  }
  for (int row = 0; row < equalities_; ++row) {
    builder.equality.add_row(original.A, row);
    builder.end_equality(original.b[row]);
  }

  std::map<int, std::vector<Block>> by_order;
  std::vector<int> seen_by(variables_, -1);
  int next_row = 0;
  for (const int order : original.blocks) {
    by_order[order].push_back(inspect(original, next_row, order, seen_by));
    next_row += order * order;
  }
  const auto add_row = [&](const Block& block, int packed) {
    const int row = block.first_row + packed;
    if (block.wide && original.F.outerIndexPtr()[row + 1] > original.F.outerIndexPtr()[row]) {
      const int value = builder.add_variable(-kInfinity, kInfinity);
      origins_[row] = {builder.equality.rows(), true, block.scale};
      builder.equality.add_row(original.F, row, block.scale);
      builder.equality.add(value, -1);
      builder.end_equality(0);
      builder.cone.add(value, 1);
    } else {
      origins_[row] = {builder.cone.rows(), false, block.scale};
      builder.cone.add_row(original.F, row, block.scale);
    }
    builder.end_cone_row(block.scale * original.g[row]);
  };
  for (const auto& [order, blocks] : by_order) {
    for (int first = 0; first < count(blocks); first += kLanes) {
      batches.push_back({order, builder.cone.rows()});
      for (int packed = 0, column = 0; packed < order * order; ++packed) {
        const bool diagonal = packed == packed_index(column, column);
        column += diagonal;
        for (int k = first; k < first + kLanes; ++k) {
          k < count(blocks) ? add_row(blocks[k], packed) : builder.end_cone_row(diagonal);
        }
      }
    }
  }
  program = builder.program(original.constant / objective_scale);
}

void StandardForm::restore(const Vector& x, const Vector& y, const Vector& z, double scale,
                           ConicSolution& solution) const {
  solution.x = scale * x.head(variables_);
  scale *= objective_scale;
  solution.y = scale * y.head(equalities_);
  solution.z.resize(count(origins_));
  for (int row = 0; row < count(origins_); ++row) {
    const Origin& origin = origins_[row];
    solution.z[row] = scale * origin.scale * (origin.is_equality ? y : z)[origin.row];
  }
}

}  // namespace vscopf::detail::native
