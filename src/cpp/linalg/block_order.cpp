#include "linalg/block_order.hpp"

#include <algorithm>
#include <utility>

#include "linalg/algebra.hpp"
#include "linalg/minimum_degree.hpp"

namespace vscopf::detail {
namespace {

std::vector<int> places_in(const std::vector<int>& order) {
  std::vector<int> place(order.size());
  for (int k = 0; k < count(order); ++k) place[order[k]] = k;
  return place;
}

std::vector<int> least_degree_first(const Lists& graph) {
  return minimum_degree_order(graph.size(), graph.starts.data(), graph.items.data());
}

// The same elimination, with each subtree in one run.
std::vector<int> in_postorder(const Lists& graph, const std::vector<int>& order) {
  const int n = count(order);
  const std::vector<int> place = places_in(order);
  std::vector<int> parent(n, n), ancestor(n, n), size(n + 1, 1);
  for (int k = 0; k < n; ++k) {
    for (const int neighbour : graph[order[k]]) {
      for (int i = place[neighbour]; i < k;) {
        const int next = std::exchange(ancestor[i], k);
        if (next == n) parent[i] = k;
        i = next;
      }
    }
  }
  for (int k = 0; k < n; ++k) size[parent[k]] += size[k];
  std::vector<int> end(n + 1, n), result(n);
  for (int k = n - 1; k >= 0; --k) {
    end[k] = end[parent[k]] - 1;
    end[parent[k]] -= size[k];
    result[end[k]] = order[k];
  }
  return result;
}

BlockOrder with_fill(const Lists& graph, const std::vector<int>& sizes,
                     const std::vector<int>& order) {
  BlockOrder result{in_postorder(graph, order), std::vector<std::vector<int>>(order.size())};
  const std::vector<int> place = places_in(result.order);
  std::vector<int> seen(order.size(), -1), waiting, border;
  for (int k = 0; k < count(order); ++k) {
    border.clear();
    double width = 0;
    const auto add = [&](int later) {
      if (later <= k || std::exchange(seen[later], k) == k) return;
      border.push_back(later);
      width += sizes[result.order[later]];
    };
    for (const int neighbour : graph[result.order[k]]) add(place[neighbour]);
    for (; !waiting.empty() && result.borders[waiting.back()][0] == k; waiting.pop_back()) {
      for (const int later : result.borders[waiting.back()]) add(later);
    }
    std::sort(border.begin(), border.end());
    result.borders[k] = border;
    if (!border.empty()) waiting.push_back(k);
    const double pivots = sizes[result.order[k]];
    result.work += pivots * (width * (width + pivots) + pivots * pivots / 3) / 2;
  }
  return result;
}

std::vector<int> border_last(const Lists& graph, const std::vector<bool>& in_border) {
  Lists parts;
  for (int block = 0; block < graph.size(); ++block) {
    for (const int neighbour : graph[block]) {
      if (neighbour == block || !(in_border[block] || in_border[neighbour]))
        parts.items.push_back(neighbour);
    }
    parts.end_list();
  }
  std::vector<int> order = least_degree_first(parts);
  std::stable_partition(order.begin(), order.end(), [&](int block) { return !in_border[block]; });
  return order;
}

// Keeps one of each neighbour, in ascending order.
void drop_repeats(Lists& graph) {
  auto& [starts, items] = graph;
  std::vector<int> seen(graph.size(), -1);
  int kept = 0;
  for (int key = 0; key < graph.size(); ++key) {
    for (int k = std::exchange(starts[key], kept); k < starts[key + 1]; ++k) {
      if (std::exchange(seen[items[k]], key) != key) items[kept++] = items[k];
    }
    std::sort(items.begin() + starts[key], items.begin() + kept);
  }
  starts.back() = kept;
  items.resize(kept);
}

}  // namespace

BlockOrder order_blocks(const Lists& graph, const std::vector<int>& sizes,
                        const std::vector<int>& group_of, const std::vector<bool>& in_border) {
  const int blocks = graph.size();
  if (blocks == 0) return {};
  BlockOrder apart = with_fill(graph, sizes, least_degree_first(graph));
  if (std::find(in_border.begin(), in_border.end(), true) != in_border.end()) {
    BlockOrder bordered = with_fill(graph, sizes, border_last(graph, in_border));
    return bordered.work < apart.work ? std::move(bordered) : std::move(apart);
  }
  const int groups = *std::max_element(group_of.begin(), group_of.end()) + 1;
  if (groups == blocks) return apart;

  Lists coarse = gather_lists(groups, [&](auto put) {
    for (int block = 0; block < blocks; ++block) {
      for (const int neighbour : graph[block]) put(group_of[block], group_of[neighbour]);
    }
  });
  drop_repeats(coarse);
  const std::vector<int> place = places_in(least_degree_first(coarse));
  const Lists grouped = gather_lists(groups, [&](auto put) {
    for (int block = blocks - 1; block >= 0; --block) put(place[group_of[block]], block);
  });
  BlockOrder together = with_fill(graph, sizes, grouped.items);
  return together.work < apart.work ? std::move(together) : std::move(apart);
}

}  // namespace vscopf::detail
