#include "relaxation/cliques.hpp"

#include <algorithm>
#include <iterator>
#include <set>

#include "conic/work.hpp"

namespace vscopf::detail {
namespace {

Clique joined(const Clique& a, const Clique& b) {
  Clique both;
  std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(both));
  return both;
}

// Eliminates every vertex. Afterwards graph[v] holds v's neighbours at its elimination.
std::vector<int> eliminate_by_minimum_fill(Graph& graph) {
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
    for (const int other : graph[vertex]) {
      Clique reach = joined(graph[other], graph[vertex]);
      reach.erase(std::remove_if(reach.begin(), reach.end(),
                                 [&](int third) { return third == other || third == vertex; }),
                  reach.end());
      graph[other] = std::move(reach);
    }
    for (const int other : graph[vertex]) {
      queue.erase(score[other]);
      queue.insert(score[other] = score_of(other));
    }
  }
  return order;
}

}  // namespace

std::vector<Clique> chordal_cliques(Graph graph) {
  const int n = count(graph);
  const std::vector<int> order = eliminate_by_minimum_fill(graph);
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
