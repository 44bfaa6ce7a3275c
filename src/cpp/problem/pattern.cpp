#include "problem/pattern.hpp"

#include <algorithm>
#include <stdexcept>

namespace vscopf::detail {

Graph network_graph(const Grid& grid) {
  Graph graph(grid.buses.size());
  for (int bus = 0; bus < count(graph); ++bus) {
    for (ComplexRows::InnerIterator y(grid.admittance, bus); y; ++y) {
      if (y.index() != bus) graph[bus].push_back(y.index());
    }
  }
  return graph;
}

Graph squared_graph(const Grid& grid) {
  const Graph graph = network_graph(grid);
  Graph square = graph;
  for (int bus = 0; bus < count(graph); ++bus) {
    std::vector<int>& reach = square[bus];
    for (const int middle : graph[bus]) {
      if (grid.buses[middle].slack) continue;
      std::copy_if(graph[middle].begin(), graph[middle].end(), std::back_inserter(reach),
                   [&](int other) { return other != bus; });
    }
    std::sort(reach.begin(), reach.end());
    reach.erase(std::unique(reach.begin(), reach.end()), reach.end());
  }
  return square;
}

Pattern::Pattern(const Graph& graph) : first_edge_{0} {
  for (int low = 0; low < count(graph); ++low) {
    for (const int high : graph[low]) {
      if (high > low) edges_.push_back({low, high});
    }
    first_edge_.push_back(count(edges_));
  }
}

int Pattern::place(int i, int j) const {
  if (i == j) return i;
  const int low = std::min(i, j), high = std::max(i, j);
  const auto end = edges_.begin() + first_edge_[low + 1];
  const auto found = std::partition_point(edges_.begin() + first_edge_[low], end,
                                          [&](const Edge& edge) { return edge.high < high; });
  if (found == end || found->high != high) throw std::logic_error("an entry of W is not stored");
  return buses() + 2 * static_cast<int>(found - edges_.begin());
}

void Pattern::add_real_part(RowBuilder<>& row, int i, int j, Complex coefficient,
                            int first_column) const {
  const int real = first_column + place(i, j);
  if (coefficient.real() != 0) row.add(real, coefficient.real());
  if (i != j && coefficient.imag() != 0) row.add(real + 1, (i < j ? -1 : 1) * coefficient.imag());
}

}  // namespace vscopf::detail
