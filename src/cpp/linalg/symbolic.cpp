#include "linalg/symbolic.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "linalg/element_ordering.hpp"

namespace vscopf::detail {
namespace {

// Builds the fronts column by column. A column joins the open front if that is its child and few
// explicit zeros come of it.
class FrontBuilder {
 public:
  FrontBuilder(const Lists& elements, std::vector<int> position)
      : elements_(elements),
        n_(static_cast<int>(position.size())),
        first_of_(first_positions(elements, position)),
        starting_at_(group_by(first_of_, n_)),
        waiting_(n_),
        marked_by_(n_, -1),
        front_of_(n_) {
    s_.position = std::move(position);
  }

  // Gives up at a front of more than `most_rows`.
  std::optional<Symbolic> build(int most_rows) {
    s_.first_pivot = {0};
    for (int column = 0; column < n_; ++column) {
      const int known = open_rows(), pivots = column - s_.first_pivot.back();
      const bool is_child = marked_by_[column] == s_.fronts();
      if (is_child) gather(column);
      zeros_ += static_cast<double>(open_rows() - known) * pivots;
      if (!is_child || zeros_ > 16 + 0.15 * known * pivots) {
        open_.resize(known);
        if (column > 0) close(column);
        gather(column);
      }
      front_of_[column] = s_.fronts();
      if (open_rows() - (column - s_.first_pivot.back()) > most_rows) return std::nullopt;
    }
    if (n_ > 0) close(n_);
    link();
    return std::move(s_);
  }

 private:
  int open_rows() const { return static_cast<int>(open_.size()); }

  Lists::View rest(int front) const {
    return {s_.rows[front].first + s_.pivots(front), s_.rows[front].last};
  }

  void mark(int row) {
    if (std::exchange(marked_by_[row], s_.fronts()) != s_.fronts()) open_.push_back(row);
  }

  void gather(int column) {
    mark(column);
    for (const int e : starting_at_[column]) {
      for (const int unknown : elements_[e]) mark(s_.position[unknown]);
    }
    for (const int child : waiting_[column]) {
      for (const int row : rest(child)) mark(row);
    }
  }

  void close(int end) {
    const int front = s_.fronts();
    std::sort(open_.begin(), open_.end());
    s_.rows.items.insert(s_.rows.items.end(), open_.begin(), open_.end());
    s_.rows.end_list();
    s_.first_pivot.push_back(end);
    if (open_rows() > s_.pivots(front)) waiting_[*rest(front).first].push_back(front);
    open_.clear();
    zeros_ = 0;
  }

  void link() {
    s_.parent.assign(s_.fronts(), -1);
    s_.parent_places.resize(s_.rows.items.size());
    for (int front = 0; front < s_.fronts(); ++front) {
      if (s_.rows.length(front) == s_.pivots(front)) continue;
      const int parent = s_.parent[front] = front_of_[*rest(front).first];
      int place = 0;
      for (const int& row : rest(front)) {
        while (s_.rows[parent].first[place] != row) ++place;
        s_.parent_places[&row - s_.rows.items.data()] = place;
      }
    }
    s_.children = group_by(s_.parent, s_.fronts());
    for (int& first : first_of_) first = first < 0 ? -1 : front_of_[first];
    s_.elements = group_by(first_of_, s_.fronts());
  }

  const Lists& elements_;
  const int n_;
  Symbolic s_;
  std::vector<int> first_of_;
  Lists starting_at_;
  std::vector<std::vector<int>> waiting_;  // closed fronts, by the first row they pass on
  std::vector<int> marked_by_, front_of_, open_;
  double zeros_ = 0;
};

}  // namespace

int Symbolic::place(int front, int unknown) const {
  const Lists::View all = rows[front];
  return static_cast<int>(std::lower_bound(all.first, all.last, position[unknown]) - all.first);
}

Symbolic analyse(const Lists& elements, int unknowns, int first_multiplier) {
  const Orderings orderings(elements, unknowns, first_multiplier);
  const int acceptable = 3 * orderings.least_front() / 2 + 32;
  std::optional<Symbolic> symbolic =
      FrontBuilder(elements, orderings.along_clique_tree()).build(acceptable);
  if (!symbolic) symbolic = FrontBuilder(elements, orderings.by_minimum_degree()).build(unknowns);
  return std::move(*symbolic);
}

}  // namespace vscopf::detail
