#include "linalg/assembly_tree.hpp"

#include <algorithm>
#include <utility>

#include "linalg/algebra.hpp"
#include "linalg/block_order.hpp"

namespace vscopf::detail {
namespace {

class TreeBuilder {
 public:
  TreeBuilder(const SymmetricPattern& pattern, AssemblyTree& tree)
      : pattern_(pattern),
        tree_(tree),
        order_(count(pattern.unknowns)),
        incident_(gather_lists(order_,
                               [&](auto put) {
                                 for (int k = 0; k < count(pattern.rows); ++k) {
                                   put(pattern.rows[k], k);
                                   put(pattern.columns[k], k);
                                 }
                               })),
        leaf_(order_),
        block_of_(order_, -1),
        front_of_(order_, -1),
        place_(order_) {}

  void build() {
    choose_leaves();
    form_blocks();
    const Lists unknowns = group_by(block_of_, count(sizes_));
    form_fronts(order_blocks(block_graph(unknowns), sizes_, group_of_, in_border_), unknowns);
    distribute_entries();
  }

 private:
  static constexpr int kMostLinks = 8;
  static constexpr int kSmallFront = 8;  // pivots up to which a few zeros cost less than a front

  int across(int entry, int unknown) const {
    return pattern_.rows[entry] + pattern_.columns[entry] - unknown;
  }

  void choose_leaves() {
    for (int k = order_ - 1; k >= 0; --k) {
      const Lists::View entries = incident_[k];
      leaf_[k] = pattern_.unknowns[k].definite && incident_.length(k) <= kMostLinks &&
                 std::none_of(entries.begin(), entries.end(),
                              [&](int entry) { return leaf_[across(entry, k)]; });
    }
  }

  void form_blocks() {
    int nodes = 0, groups = 0;
    for (const auto& unknown : pattern_.unknowns) nodes = std::max(nodes, unknown.node + 1);
    Lists at_node = gather_lists(nodes + order_, [&](auto put) {
      for (int k = 0; k < order_; ++k) {
        const int node = pattern_.unknowns[k].node;
        if (!leaf_[k]) put(node < 0 ? nodes + k : node, k);
      }
    });
    const auto layer = [&](int k) { return pattern_.unknowns[k].layer; };
    for (int node = 0; node < at_node.size(); ++node) {
      int* const first = at_node.items.data() + at_node.starts[node];
      int* const last = first + at_node.length(node);
      std::sort(first, last, [&](int a, int b) { return layer(a) < layer(b); });
      for (const int* k = first; k != last; ++k) {
        if (k == first || layer(*k) != layer(k[-1])) {
          sizes_.push_back(0);
          group_of_.push_back(groups);
          in_border_.push_back(layer(*k) < 0);
        }
        block_of_[*k] = count(sizes_) - 1;
        ++sizes_.back();
      }
      groups += first != last;
    }
  }

  Lists block_graph(const Lists& unknowns) const {
    Lists graph;
    std::vector<int> seen(sizes_.size(), -1);
    for (int block = 0; block < count(sizes_); ++block) {
      const auto add = [&](int other) {
        if (std::exchange(seen[other], block) != block) graph.items.push_back(other);
      };
      add(block);
      for (const int unknown : unknowns[block]) {
        for (const int entry : incident_[unknown]) {
          const int neighbour = across(entry, unknown);
          if (!leaf_[neighbour]) {
            add(block_of_[neighbour]);
            continue;
          }
          for (const int link : incident_[neighbour]) add(block_of_[across(link, neighbour)]);
        }
      }
      std::sort(graph.items.begin() + graph.starts.back(), graph.items.end());
      graph.end_list();
    }
    return graph;
  }

  // A block shares its parent's front if it comes just before it and that adds no zeros, or few.
  void form_fronts(const BlockOrder& blocks, const Lists& unknowns) {
    AssemblyTree::Front front;
    for (int k = 0; k < count(blocks.order); ++k) {
      for (const int unknown : unknowns[blocks.order[k]]) {
        tree_.members.push_back(unknown);
        front_of_[unknown] = count(tree_.fronts);
        ++front.pivots;
      }
      const std::vector<int>& border = blocks.borders[k];
      if (!border.empty() && border[0] == k + 1) {
        const int added = count(blocks.borders[k + 1]) + 1 - count(border);
        const bool small = front.pivots + sizes_[blocks.order[k + 1]] <= kSmallFront;
        if (added <= small + count(border) / 16) continue;
      }
      for (const int later : border) {
        for (const int unknown : unknowns[blocks.order[later]]) tree_.members.push_back(unknown);
      }
      tree_.fronts.push_back(front);
      front = {0, 0, count(tree_.members)};
    }
    // An empty front takes the leaves that have no neighbours.
    tree_.fronts.insert(tree_.fronts.end(), 2, front);
  }

  void distribute_entries() {
    std::vector<AssemblyTree::Front>& fronts = tree_.fronts;
    const int last = count(fronts) - 2;
    const Lists leaves = gather_lists(last + 1, [&](auto put) {
      for (int k = 0; k < order_; ++k) {
        if (!leaf_[k]) continue;
        int front = last;
        for (const int entry : incident_[k]) front = std::min(front, front_of_[across(entry, k)]);
        put(front, k);
      }
    });
    const auto border_of = [&](int f) { return fronts[f].first_member + fronts[f].pivots; };
    tree_.entries.reserve(pattern_.rows.size());
    tree_.parent_place.resize(tree_.members.size());
    std::vector<int> waiting;
    for (int f = 0; f <= last; ++f) {
      const int first = fronts[f].first_member, end = fronts[f + 1].first_member;
      for (int k = first; k < end; ++k) place_[tree_.members[k]] = k - first;
      while (!waiting.empty() && front_of_[tree_.members[border_of(waiting.back())]] == f) {
        for (int k = border_of(waiting.back()); k < fronts[waiting.back() + 1].first_member; ++k) {
          tree_.parent_place[k] = place_[tree_.members[k]];
        }
        waiting.pop_back();
        ++fronts[f].children;
      }
      if (border_of(f) < end) waiting.push_back(f);
      for (int k = first; k < border_of(f); ++k) add_column(tree_.members[k]);
      for (const int leaf : leaves[f]) add_leaf(leaf);
      fronts[f + 1].first_entry = count(tree_.entries);
      fronts[f + 1].first_leaf = count(tree_.leaves);
    }
    tree_.leaves.push_back({-1, count(tree_.links)});
  }

  void add_column(int pivot) {
    for (const int entry : incident_[pivot]) {
      const int other = across(entry, pivot);
      if (front_of_[other] >= front_of_[pivot] && place_[other] > place_[pivot]) {
        tree_.entries.push_back({place_[other], place_[pivot], entry});
      }
    }
  }

  void add_leaf(int leaf) {
    tree_.leaves.push_back({leaf, count(tree_.links)});
    for (const int entry : incident_[leaf]) {
      tree_.links.push_back({across(entry, leaf), place_[across(entry, leaf)], entry});
    }
    std::sort(tree_.links.begin() + tree_.leaves.back().first_link, tree_.links.end(),
              [](const auto& a, const auto& b) { return a.place < b.place; });
  }

  const SymmetricPattern& pattern_;
  AssemblyTree& tree_;
  int order_;
  Lists incident_;  // the entries in each unknown's row and column
  std::vector<char> leaf_;
  std::vector<int> block_of_, front_of_, place_;  // of each unknown
  std::vector<int> sizes_, group_of_;             // of each block
  std::vector<bool> in_border_;
};

}  // namespace

AssemblyTree::AssemblyTree(const SymmetricPattern& pattern) : order(count(pattern.unknowns)) {
  TreeBuilder(pattern, *this).build();
}

}  // namespace vscopf::detail
