#include "conic/native/symbolic.hpp"

#include <Eigen/OrderingMethods>
#include <algorithm>
#include <numeric>
#include <utility>

#include "conic/native/tune.hpp"
#include "support/algebra.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail::native {
namespace {

std::vector<int> inverse(const std::vector<int>& permutation) {
  std::vector<int> result(permutation.size());
  for (int k = 0; k < count(permutation); ++k) result[permutation[k]] = k;
  return result;
}

// The elements that hold each unknown.
Lists memberships(const Lists& elements, int unknowns) {
  std::vector<int> element_of(elements.items.size());
  for (int e = 0; e < elements.size(); ++e) {
    std::fill_n(element_of.begin() + elements.starts[e], elements.length(e), e);
  }
  Lists result = group_by(elements.items, unknowns);
  for (int& item : result.items) item = element_of[item];
  return result;
}

std::vector<int> minimum_degree_order(const Lists& elements, const Lists& member_of, int unknowns) {
  if (unknowns == 0) return {};
  Lists lower;
  std::vector<int> seen_by(unknowns, -1);
  for (int column = 0; column < unknowns; ++column) {
    lower.items.push_back(column);
    for (const int* e = member_of.begin(column); e != member_of.end(column); ++e) {
      for (const int* row = elements.begin(*e); row != elements.end(*e); ++row) {
        if (*row <= column || *row >= unknowns || seen_by[*row] == column) continue;
        seen_by[*row] = column;
        lower.items.push_back(*row);
      }
    }
    if (lower.items.size() > 800'000'000) throw SolverError("the KKT matrix is too large to index");
    lower.end_list();
  }
  Eigen::SparseMatrix<signed char> pattern(unknowns, unknowns);
  pattern.resizeNonZeros(count(lower.items));
  std::copy(lower.starts.begin(), lower.starts.end(), pattern.outerIndexPtr());
  std::copy(lower.items.begin(), lower.items.end(), pattern.innerIndexPtr());
  std::fill_n(pattern.valuePtr(), lower.items.size(), 1);
  lower = {};
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> permutation;
  Eigen::AMDOrdering<int>()(pattern.selfadjointView<Eigen::Lower>(), permutation);
  return {permutation.indices().data(), permutation.indices().data() + unknowns};
}

// A multiplier has a zero diagonal until its variables are eliminated, so it waits for them all.
// Its pivot is then that of a Schur complement, and needs no regularisation to be stable.
std::vector<int> elimination_order(const Lists& elements, const Lists& member_of,
                                   int first_multiplier) {
  const int unknowns = member_of.size();
  std::vector<int> turn = inverse(
      minimum_degree_order(elements, member_of, tune("AMDY", 1) ? unknowns : first_multiplier));
  turn.resize(unknowns);
  for (int multiplier = first_multiplier; multiplier < unknowns; ++multiplier) {
    for (const int* e = member_of.begin(multiplier); e != member_of.end(multiplier); ++e) {
      for (const int* other = elements.begin(*e); other != elements.end(*e); ++other) {
        if (*other < first_multiplier) turn[multiplier] = std::max(turn[multiplier], turn[*other]);
      }
    }
  }
  return group_by(turn, unknowns).items;
}

std::vector<int> first_positions(const Lists& elements, const std::vector<int>& position) {
  std::vector<int> first(elements.size(), -1);
  for (int e = 0; e < elements.size(); ++e) {
    for (const int* unknown = elements.begin(e); unknown != elements.end(e); ++unknown) {
      if (first[e] < 0 || position[*unknown] < first[e]) first[e] = position[*unknown];
    }
  }
  return first;
}

// The same elimination, with each subtree of its tree in one run.
std::vector<int> postordered(const std::vector<int>& order, const Lists& elements,
                             const Lists& member_of) {
  const int n = count(order);
  std::vector<int> latest = first_positions(elements, inverse(order));
  std::vector<int> parent(n, n), ancestor(n, n), size(n + 1, 1);
  for (int k = 0; k < n; ++k) {
    for (const int* e = member_of.begin(order[k]); e != member_of.end(order[k]); ++e) {
      for (int node = std::exchange(latest[*e], k); node < k;) {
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

// Builds the fronts column by column. A column joins the open front if that is its child and few
// explicit zeros come of it.
class FrontBuilder {
 public:
  FrontBuilder(const Lists& elements, Symbolic& symbolic)
      : elements_(elements),
        s_(symbolic),
        first_of_(first_positions(elements, s_.position)),
        starting_at_(group_by(first_of_, count(s_.position))),
        waiting_(s_.position.size()),
        marked_by_(s_.position.size(), -1),
        front_of_(s_.position.size()) {}

  void build() {
    const int n = count(s_.position);
    s_.first_pivot = {0};
    for (int column = 0; column < n; ++column) {
      const int known = count(open_), pivots = column - s_.first_pivot.back();
      const bool is_child = marked_by_[column] == s_.fronts();
      if (is_child) gather(column);
      zeros_ += static_cast<double>(count(open_) - known) * pivots;
      if (!is_child || zeros_ > tune("Z0", 16) + tune("Z1", 0.15) * known * pivots) {
        open_.resize(known);
        if (column > 0) close(column);
        mark(column);
        gather(column);
      }
      front_of_[column] = s_.fronts();
    }
    if (n > 0) close(n);
    link();
  }

 private:
  void mark(int row) {
    if (std::exchange(marked_by_[row], s_.fronts()) != s_.fronts()) open_.push_back(row);
  }

  void gather(int column) {
    for (const int* e = starting_at_.begin(column); e != starting_at_.end(column); ++e) {
      for (const int* u = elements_.begin(*e); u != elements_.end(*e); ++u) mark(s_.position[*u]);
    }
    for (const int child : waiting_[column]) {
      for (const int* row = rest(child); row != s_.rows.end(child); ++row) mark(*row);
    }
  }

  const int* rest(int front) const { return s_.rows.begin(front) + s_.pivots(front); }

  void close(int end) {
    const int front = s_.fronts();
    std::sort(open_.begin(), open_.end());
    s_.rows.items.insert(s_.rows.items.end(), open_.begin(), open_.end());
    s_.rows.end_list();
    s_.first_pivot.push_back(end);
    if (rest(front) != s_.rows.end(front)) waiting_[*rest(front)].push_back(front);
    open_.clear();
    zeros_ = 0;
  }

  void link() {
    s_.parent.assign(s_.fronts(), -1);
    s_.parent_places.resize(s_.rows.items.size());
    for (int front = 0; front < s_.fronts(); ++front) {
      if (rest(front) == s_.rows.end(front)) continue;
      const int parent = s_.parent[front] = front_of_[*rest(front)];
      int place = 0;
      for (const int* row = rest(front); row != s_.rows.end(front); ++row) {
        while (s_.rows.begin(parent)[place] != *row) ++place;
        s_.parent_places[row - s_.rows.items.data()] = place;
      }
    }
    s_.children = group_by(s_.parent, s_.fronts());
    for (int& first : first_of_) first = first < 0 ? -1 : front_of_[first];
    s_.elements = group_by(first_of_, s_.fronts());
  }

  const Lists& elements_;
  Symbolic& s_;
  std::vector<int> first_of_;
  Lists starting_at_;
  std::vector<std::vector<int>> waiting_;  // closed fronts, by the first row they pass on
  std::vector<int> marked_by_, front_of_, open_;
  double zeros_ = 0;
};

}  // namespace

Lists group_by(const std::vector<int>& key_of, int keys) {
  Lists groups;
  groups.starts.assign(keys + 2, 0);
  for (const int key : key_of) groups.starts[key + 2] += key >= 0;
  std::partial_sum(groups.starts.begin(), groups.starts.end(), groups.starts.begin());
  groups.items.resize(groups.starts.back());
  for (int index = 0; index < count(key_of); ++index) {
    if (key_of[index] >= 0) groups.items[groups.starts[key_of[index] + 1]++] = index;
  }
  groups.starts.pop_back();
  return groups;
}

int Symbolic::place(int front, int unknown) const {
  const int* first = rows.begin(front);
  return static_cast<int>(std::lower_bound(first, rows.end(front), position[unknown]) - first);
}

Symbolic analyse(const Lists& elements, int unknowns, int first_multiplier) {
  const Lists member_of = memberships(elements, unknowns);
  Symbolic symbolic;
  symbolic.position = inverse(
      postordered(elimination_order(elements, member_of, first_multiplier), elements, member_of));
  FrontBuilder(elements, symbolic).build();
  return symbolic;
}

}  // namespace vscopf::detail::native
