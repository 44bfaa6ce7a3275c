#include "linalg/element_ordering.hpp"

#include <algorithm>
#include <queue>
#include <tuple>
#include <utility>

#include "linalg/algebra.hpp"
#include "linalg/minimum_degree.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

std::vector<int> inverse(const std::vector<int>& permutation) {
  std::vector<int> result(permutation.size());
  for (int k = 0; k < count(permutation); ++k) result[permutation[k]] = k;
  return result;
}

}  // namespace

Orderings::Orderings(const Lists& elements, int unknowns, int first_multiplier)
    : elements_(elements),
      member_of_(group_by(elements.items, unknowns)),
      first_multiplier_(first_multiplier) {
  std::vector<int> element_of(elements.items.size());
  for (int e = 0; e < elements.size(); ++e) {
    std::fill_n(element_of.begin() + elements.starts[e], elements.length(e), e);
  }
  for (int& item : member_of_.items) item = element_of[item];
}

int Orderings::least_front() const {
  int largest = 0, dense_rows = 0;
  for (int e = 0; e < elements_.size(); ++e) largest = std::max(largest, elements_.length(e));
  for (int row = first_multiplier_; row < member_of_.size(); ++row) {
    dense_rows += member_of_.length(row) > first_multiplier_ / 4;
  }
  return largest + dense_rows;
}

std::vector<int> Orderings::along_clique_tree() const {
  // Elements by how many of their variables have a turn, then by size.
  std::priority_queue<std::tuple<int, int, int>> queue;
  std::vector<int> reached(elements_.size()), turn(member_of_.size(), -1);
  std::vector<bool> wanted(elements_.size());
  for (int e = 0; e < elements_.size(); ++e) {
    wanted[e] = std::all_of(elements_[e].begin(), elements_[e].end(),
                            [&](int unknown) { return unknown < first_multiplier_; });
    if (wanted[e]) queue.emplace(0, elements_.length(e), e);
  }
  std::vector<int> touched, touched_by(elements_.size(), -1);
  for (int next = first_multiplier_; next > 0; touched.clear()) {
    const int element = std::get<2>(queue.top());
    queue.pop();
    for (const int variable : elements_[element]) {
      if (turn[variable] >= 0) continue;
      turn[variable] = --next;
      for (const int e : member_of_[variable]) {
        ++reached[e];
        if (wanted[e] && std::exchange(touched_by[e], element) != element) touched.push_back(e);
      }
    }
    for (const int e : touched) {
      if (reached[e] < elements_.length(e)) queue.emplace(reached[e], elements_.length(e), e);
    }
  }
  std::fill(turn.begin() + first_multiplier_, turn.end(), 0);
  return finish(std::move(turn));
}

std::vector<int> Orderings::by_minimum_degree() const {
  const int unknowns = member_of_.size();
  Lists lower;
  std::vector<int> seen_by(unknowns, -1);
  for (int column = 0; column < unknowns; ++column) {
    for (const int e : member_of_[column]) {
      for (const int row : elements_[e]) {
        if (row >= column && std::exchange(seen_by[row], column) != column)
          lower.items.push_back(row);
      }
    }
    std::sort(lower.items.begin() + lower.starts.back(), lower.items.end());
    if (lower.items.size() > 400'000'000) throw SolverError("the KKT matrix is too large to order");
    lower.end_list();
  }
  return finish(inverse(minimum_degree_order(unknowns, lower.starts.data(), lower.items.data())));
}

std::vector<int> Orderings::finish(std::vector<int> turn) const {
  for (int multiplier = first_multiplier_; multiplier < count(turn); ++multiplier) {
    for (const int e : member_of_[multiplier]) {
      for (const int other : elements_[e])
        turn[multiplier] = std::max(turn[multiplier], turn[other]);
    }
  }
  return inverse(postordered(group_by(turn, count(turn)).items));
}

std::vector<int> Orderings::postordered(const std::vector<int>& order) const {
  const int n = count(order);
  std::vector<int> latest = first_positions(elements_, inverse(order));
  std::vector<int> parent(n, n), ancestor(n, n), size(n + 1, 1);
  for (int k = 0; k < n; ++k) {
    for (const int e : member_of_[order[k]]) {
      for (int node = std::exchange(latest[e], k); node < k;) {
        if (ancestor[node] == n) parent[node] = k;
        node = std::exchange(ancestor[node], k);
      }
    }
  }
  for (int k = 0; k < n; ++k) size[parent[k]] += size[k];
  std::vector<int> free_end(n + 1, n), result(n);
  for (int k = n - 1; k >= 0; --k) {
    free_end[k] = free_end[parent[k]] - 1;
    free_end[parent[k]] -= size[k];
    result[free_end[k]] = order[k];
  }
  return result;
}

std::vector<int> first_positions(const Lists& elements, const std::vector<int>& position) {
  std::vector<int> first(elements.size(), -1);
  for (int e = 0; e < elements.size(); ++e) {
    for (const int unknown : elements[e]) {
      if (first[e] < 0 || position[unknown] < first[e]) first[e] = position[unknown];
    }
  }
  return first;
}

}  // namespace vscopf::detail
