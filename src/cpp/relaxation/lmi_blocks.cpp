#include "relaxation/lmi_blocks.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "relaxation/box.hpp"
#include "relaxation/cliques.hpp"

namespace vscopf::detail {
namespace {

// write(row, column, factor) adds factor × that entry to the open row and returns its constant.
template <typename Write>
void add_real_block(int order, ProgramBuilder& builder, Write write) {
  builder.begin_block(order);
  for (int column = 0; column < order; ++column) {
    for (int row = 0; row < column; ++row) {
      builder.end_cone_row(write(row, column, kSqrt2));
      builder.end_cone_row(0);
    }
    builder.end_cone_row(write(column, column, 1.0));
  }
}

}  // namespace

void add_subspace_lmi(const LmiMap& lmi, double sigma, const Matrix& basis,
                      ProgramBuilder& builder) {
  if (basis.cols() == 0) return;
  const SparseRows projected = lmi.project(basis);
  int next = 0;
  add_real_block(static_cast<int>(basis.cols()), builder, [&](int row, int column, double factor) {
    builder.cone.add_row(projected, next++, factor / (sigma * sigma));
    return row == column ? -1.0 : 0.0;
  });
}

void add_whole_lmi(const LmiMap& lmi, double sigma, const std::vector<Range>& box,
                   ProgramBuilder& builder) {
  struct Entry {
    int stored = -1;          // its row of the map
    int cliques_left = 0;     // the last clique takes what the others leave
    std::vector<int> shares;  // the others' variables
  };
  std::map<std::pair<int, int>, Entry> entries;
  Graph graph(lmi.order);
  Vector largest(lmi.order);  // √ of the largest U_rr, which bounds every share
  for (int k = 0; k < count(lmi.row); ++k) {
    const int r = lmi.row[k], s = lmi.column[k];
    entries[{r, s}].stored = k;
    if (r == s) {
      largest[r] = std::sqrt(row_range(lmi.coefficients, k, box).upper);
    } else {
      graph[r].push_back(s);
      graph[s].push_back(r);
    }
  }
  for (std::vector<int>& neighbours : graph) std::sort(neighbours.begin(), neighbours.end());
  const std::vector<Clique> cliques = chordal_cliques(std::move(graph));
  for (const Clique& clique : cliques) {
    for (int b = 0; b < count(clique); ++b) {
      for (int a = 0; a <= b; ++a) ++entries[{clique[a], clique[b]}].cliques_left;
    }
  }
  // The geometric mean of the scale at which a row binds and the scale of its entries.
  const auto scale = [&](int r) {
    return std::sqrt(sigma * (std::isfinite(largest[r]) ? largest[r] : 1));
  };
  for (const Clique& clique : cliques) {
    add_real_block(count(clique), builder, [&](int a, int b, double factor) {
      const int r = clique[a], s = clique[b];
      const double unit = scale(r) * scale(s);
      Entry& entry = entries[{r, s}];
      if (--entry.cliques_left > 0) {
        const double reach = largest[r] * largest[s] / unit;
        entry.shares.push_back(builder.add_variable(-reach, reach));
        builder.cone.add(entry.shares.back(), factor);
        return 0.0;
      }
      if (entry.stored >= 0) builder.cone.add_row(lmi.coefficients, entry.stored, factor / unit);
      for (const int share : entry.shares) builder.cone.add(share, -factor);
      return r == s ? -sigma * sigma / unit : 0.0;
    });
  }
}

}  // namespace vscopf::detail
