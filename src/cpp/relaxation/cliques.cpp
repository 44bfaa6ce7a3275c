#include "relaxation/cliques.hpp"

#include <algorithm>
#include <iterator>
#include <set>
#include <unordered_map>

#include "conic/work.hpp"

namespace vscopf::detail {
namespace {

Clique joined(const Clique& a, const Clique& b) {
  Clique both;
  std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(both));
  return both;
}

// Eliminates every vertex. Afterwards graph[v] holds v's neighbours at its elimination. Just before
// that, thin(v) may change the graph, and returns the vertices whose neighbours it changed.
template <typename Thin>
std::vector<int> eliminate_by_minimum_fill(Graph& graph, Thin thin) {
  constexpr long kMostCounted = 96;  // past this degree counting costs more than it saves
  std::vector<char> adjacent(graph.size());
  const auto score_of = [&](int vertex) {
    const long degree = count(graph[vertex]);
    long missing = degree * (degree - 1);
    if (degree <= kMostCounted) {
      for (const int other : graph[vertex]) adjacent[other] = 1;
      for (const int other : graph[vertex]) {
        for (const int third : graph[other]) missing -= adjacent[third];
      }
      for (const int other : graph[vertex]) adjacent[other] = 0;
    }
    return std::pair{missing * 128 + degree, vertex};
  };
  std::vector<std::pair<long, int>> score;
  for (int vertex = 0; vertex < count(graph); ++vertex) score.push_back(score_of(vertex));
  std::set<std::pair<long, int>> queue(score.begin(), score.end());

  std::vector<int> order;
  while (!queue.empty()) {
    const int vertex = queue.begin()->second;
    queue.erase(queue.begin());
    order.push_back(vertex);
    const Clique touched = thin(vertex);
    for (const int other : graph[vertex]) {
      Clique reach = joined(graph[other], graph[vertex]);
      reach.erase(std::remove_if(reach.begin(), reach.end(),
                                 [&](int third) { return third == other || third == vertex; }),
                  reach.end());
      graph[other] = std::move(reach);
    }
    for (const int other : joined(touched, graph[vertex])) {
      queue.erase(score[other]);
      queue.insert(score[other] = score_of(other));
    }
  }
  return order;
}

// From the graph as elimination in this order has left it.
std::vector<Clique> merged_cliques(const Graph& graph, const std::vector<int>& order) {
  const int n = count(graph);
  std::vector<int> position(n);
  for (int k = 0; k < n; ++k) position[order[k]] = k;

  // Each vertex starts a clique with its later neighbours, and takes over those of its children
  // in the elimination tree that hold it already or are cheaper merged.
  std::vector<Clique> clique(n);
  std::vector<std::vector<int>> children(n);
  for (const int vertex : order) {
    clique[vertex] = joined(graph[vertex], {vertex});
    std::stable_sort(children[vertex].begin(), children[vertex].end(),
                     [&](int a, int b) { return graph[a].size() > graph[b].size(); });
    for (const int child : children[vertex]) {
      Clique merged = joined(clique[vertex], clique[child]);
      if (block_work(count(merged)) >
          block_work(count(clique[vertex])) + block_work(count(clique[child]))) {
        continue;
      }
      clique[vertex] = std::move(merged);
      clique[child].clear();
    }
    if (graph[vertex].empty()) continue;
    children[*std::min_element(graph[vertex].begin(), graph[vertex].end(), [&](int a, int b) {
      return position[a] < position[b];
    })].push_back(vertex);
  }
  std::vector<Clique> cliques;
  for (const int vertex : order) {
    if (!clique[vertex].empty()) cliques.push_back(std::move(clique[vertex]));
  }
  return cliques;
}

}  // namespace

std::vector<Clique> chordal_cliques(Graph graph) {
  const std::vector<int> order = eliminate_by_minimum_fill(graph, [](int) { return Clique(); });
  return merged_cliques(graph, order);
}

std::vector<Clique> capped_cliques(const Grid& grid, int most_buses) {
  const Graph branches = network_graph(grid);
  Graph graph = branches;
  std::unordered_map<long long, double> weights;
  const auto weight = [&](int a, int b) -> double& {
    return weights[static_cast<long long>(std::min(a, b)) * count(graph) + std::max(a, b)];
  };
  for (const Branch& branch : grid.branches) weight(branch.from, branch.to) += std::abs(branch.yft);
  const auto unlink = [&](int a, int b) {
    graph[a].erase(std::find(graph[a].begin(), graph[a].end(), b));
  };

  std::vector<Clique> triangles;
  const auto thin = [&](int bus) {
    std::vector<int> strongest = graph[bus];
    std::stable_sort(strongest.begin(), strongest.end(),
                     [&](int a, int b) { return weight(bus, a) > weight(bus, b); });
    double total = std::numeric_limits<double>::min();
    for (const int other : strongest) total += weight(bus, other);
    const auto fill = [&](int a, int b) {
      weight(a, b) += weight(bus, a) * weight(bus, b) / total;
    };
    const Clique neighbours = graph[bus];
    for (int k = 0; k < count(strongest); ++k) {
      const int other = strongest[k], first = strongest[0];
      if (k < most_buses - 1) {
        for (int j = 0; j < k; ++j) fill(other, strongest[j]);
        continue;
      }
      unlink(bus, other);
      unlink(other, bus);
      if (!std::binary_search(branches[bus].begin(), branches[bus].end(), other)) continue;
      triangles.push_back(joined(joined({bus}, {other}), {first}));
      graph[other] = joined(graph[other], {first});
      graph[first] = joined(graph[first], {other});
      fill(other, first);
    }
    return neighbours;
  };
  const std::vector<int> order = eliminate_by_minimum_fill(graph, thin);
  std::vector<Clique> cliques = merged_cliques(graph, order);
  cliques.insert(cliques.end(), triangles.begin(), triangles.end());
  return cliques;
}

Graph union_of(const std::vector<Clique>& cliques, int vertices) {
  Graph graph(vertices);
  for (const Clique& clique : cliques) {
    for (const int vertex : clique) graph[vertex] = joined(graph[vertex], clique);
  }
  for (int vertex = 0; vertex < vertices; ++vertex) {
    graph[vertex].erase(std::find(graph[vertex].begin(), graph[vertex].end(), vertex));
  }
  return graph;
}

}  // namespace vscopf::detail
