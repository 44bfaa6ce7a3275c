// The symbolic analysis of a sparse symmetric matrix whose unknowns come in small blocks.
#pragma once

#include <vector>

namespace vscopf::detail {

struct SymmetricPattern {
  struct Unknown {
    // Those with one node and layer are ordered together. Without a node it stands alone.
    // A negative layer marks the border of a matrix that is otherwise block diagonal.
    int node = -1, layer = 0;
    bool definite = false;  // its diagonal entry is expected to serve as a pivot
    bool operator==(const Unknown& other) const {
      return node == other.node && layer == other.layer && definite == other.definite;
    }
  };
  bool operator==(const SymmetricPattern& other) const {
    return unknowns == other.unknowns && rows == other.rows && columns == other.columns;
  }

  std::vector<Unknown> unknowns;
  std::vector<int> rows, columns;  // of the entries on one side of the diagonal; each once
};

// Fronts in postorder. A *leaf* is a definite unknown with few neighbours, none of them a leaf.
// It needs no front of its own: its rank-one update goes straight into that of its neighbours.
struct AssemblyTree {
  explicit AssemblyTree(const SymmetricPattern& pattern);

  // Each range runs from a front's start to the next front's; one more front ends the last.
  struct Front {
    int pivots = 0, children = 0;
    int first_member = 0, first_entry = 0, first_leaf = 0;
  };
  struct Entry {
    int row, column;  // among the front's members, with row > column
    int source;       // among the pattern's entries
  };
  struct Leaf {
    int unknown, first_link;
  };
  struct Link {
    int neighbour, place;  // as an unknown, and among the front's members, ascending
    int source;
  };

  int order;
  std::vector<Front> fronts;
  std::vector<int> members;       // of each front: its pivots, then its border
  std::vector<int> parent_place;  // for each of those in a border
  std::vector<Entry> entries;
  std::vector<Leaf> leaves;  // one more ends the last
  std::vector<Link> links;
};

}  // namespace vscopf::detail
