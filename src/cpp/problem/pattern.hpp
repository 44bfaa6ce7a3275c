// The stored entries of the Hermitian W = V Vᴴ, as a real vector w: the n diagonal entries, then
// Re W_ij and Im W_ij for each edge i < j of a graph.
#pragma once

#include "linalg/row_builder.hpp"
#include "network/grid.hpp"

namespace vscopf::detail {

using Graph = std::vector<std::vector<int>>;  // sorted neighbours, without the vertex itself

Graph network_graph(const Grid& grid);

// Also joins the neighbours of each bus that is not slack: the entries that J Jᵀ touches.
Graph squared_graph(const Grid& grid);

class Pattern {
 public:
  struct Edge {
    int low, high;
  };

  explicit Pattern(const Graph& graph);

  int buses() const { return count(first_edge_) - 1; }
  int size() const { return buses() + 2 * count(edges_); }
  const std::vector<Edge>& edges() const { return edges_; }

  // The place of W_ii, or of the real part of the edge between i and j.
  int place(int i, int j) const;
  // For a place past the diagonal: its edge, and whether it is the imaginary part.
  int edge_at(int place) const { return (place - buses()) / 2; }
  bool is_imaginary(int place) const { return place >= buses() && (place - buses()) % 2 == 1; }

  // Adds Re(coefficient W_ij) to the open row, in which w starts at `first_column`.
  void add_real_part(RowBuilder<>& row, int i, int j, Complex coefficient,
                     int first_column = 0) const;

 private:
  std::vector<Edge> edges_;
  std::vector<int> first_edge_;
};

}  // namespace vscopf::detail
