#include "local/polar_program.hpp"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace vscopf::detail {
namespace {

// Numbers distinct keys in the order in which they are first met.
template <std::size_t kSize>
class Numbering {
 public:
  using Key = std::array<int, kSize>;

  explicit Numbering(std::size_t expected) : latest_(expected + 1, -1) {}

  int operator()(const Key& key) {
    std::uint32_t hash = 0;
    for (const int part : key) hash = (hash + static_cast<std::uint32_t>(part)) * 2654435761u;
    int& latest = latest_[(std::uint64_t{hash} * latest_.size()) >> 32];
    for (int k = latest; k >= 0; k = earlier_[k]) {
      if (std::equal(key.begin(), key.end(), keys[k].begin(), std::equal_to<>())) return k;
    }
    keys.push_back(key);
    earlier_.push_back(latest);
    return latest = count(keys) - 1;
  }

  std::vector<Key> keys;

 private:
  std::vector<int> latest_, earlier_;  // chains of the keys with one hash
};

// Gives equal (row, column) pairs one slot. Linear time: pairs are bucketed by row.
std::vector<int> assign_slots(const std::vector<std::pair<int, int>>& entries, int row_count,
                              int column_count, std::vector<int>& rows, std::vector<int>& columns) {
  std::vector<int> next(row_count + 1), by_row(entries.size()), slots(entries.size());
  for (const auto& entry : entries) ++next[entry.first + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (int k = 0; k < count(entries); ++k) by_row[next[entries[k].first]++] = k;
  std::vector<int> latest(column_count, -1);
  for (const int k : by_row) {
    const auto [row, column] = entries[k];
    if (latest[column] < 0 || rows[latest[column]] != row) {
      latest[column] = count(rows);
      rows.push_back(row);
      columns.push_back(column);
    }
    slots[k] = latest[column];
  }
  return slots;
}

}  // namespace

Term Term::times(int variable) const {
  if (factors.back() != kNone) throw std::logic_error("a term has at most three factors");
  Term product = *this;
  *std::find(product.factors.begin(), product.factors.end(), kNone) = variable;
  return product;
}

Term monomial(double coefficient, int a, int b, int c) { return {{a, b, c}, coefficient}; }

int PolarProgram::add_variable(double lowest, double highest, double first, nlp::Site site) {
  variable_sites.push_back(site);
  layers_ = std::max(layers_, site.layer + 1);
  lower.push_back(lowest);
  upper.push_back(highest);
  start.push_back(std::clamp(first, lowest, highest));
  return count(start) - 1;
}

PolarProgram::Sum PolarProgram::add_constraint(double lowest, double highest, nlp::Site site) {
  row_sites.push_back(site);
  sums_.push_back({{}, constraints()});
  row_lower.push_back(lowest);
  row_upper.push_back(highest);
  return Sum{count(sums_) - 1};
}

PolarProgram::Sum PolarProgram::add_square(Sum constraint, double weight) {
  sums_.push_back({{}, sums_[static_cast<int>(constraint)].row, weight});
  return Sum{count(sums_) - 1};
}

void PolarProgram::add(Sum sum, const Term& term) {
  std::vector<Term>& terms = sums_[static_cast<int>(sum)].terms;
  // The real and imaginary parts of an entry of W arrive close together and make one term.
  for (int k = count(terms) - 1; k >= std::max(count(terms) - 4, 0); --k) {
    if (terms[k].factors == term.factors && terms[k].from == term.from && terms[k].to == term.to) {
      terms[k].cosine += term.cosine;
      terms[k].sine += term.sine;
      return;
    }
  }
  terms.push_back(term);
}

void PolarProgram::share_products() {
  std::size_t terms = 0;
  for (const SumData& sum : sums_) terms += sum.terms.size();
  Numbering<2> angles(start.size());
  Numbering<4> products(terms / 2);
  summands_.reserve(terms);
  for (SumData& sum : sums_) {
    for (const Term& term : std::exchange(sum.terms, {})) {
      const auto [a, b, c] = term.factors;
      const int angle = term.from == Term::kNone ? Term::kNone : angles({term.from, term.to});
      summands_.push_back({products({a, b, c, angle}), term.cosine, term.sine});
    }
    sum.end_summand = count(summands_);
  }
  angles_ = std::move(angles.keys);
  for (const auto& [a, b, c, angle] : products.keys) {
    const int degree = (a != Term::kNone) + (b != Term::kNone) + (c != Term::kNone);
    products_.push_back({{a, b, c}, degree, angle});
  }
}

// Its factors, then its two angles if it has them.
std::array<int, 5> PolarProgram::variables_of(const Product& product) const {
  std::array<int, 5> used{product.factors[0], product.factors[1], product.factors[2]};
  if (product.angle != Term::kNone) {
    used[product.degree] = angles_[product.angle][0];
    used[product.degree + 1] = angles_[product.angle][1];
  }
  return used;
}

void PolarProgram::finish() {
  share_products();
  std::vector<std::pair<int, int>> first, second;
  const auto add_second = [&](int a, int b) {
    second.emplace_back(std::max(a, b), std::min(a, b));
  };
  first.reserve(2 * summands_.size());
  second.reserve(9 * products_.size());
  partial_slots_.reserve(5 * summands_.size());
  std::vector<int> seen_at(start.size(), -1);
  int summand = 0;
  for (SumData& sum : sums_) {
    const int first_variable = count(variables_);
    for (; summand < sum.end_summand; ++summand) {
      const Product& product = products_[summands_[summand].product];
      const std::array<int, 5> used = variables_of(product);
      for (int k = 0; k < product.variables(); ++k) {
        int& place = seen_at[used[k]];
        if (place < first_variable) {
          place = count(variables_);
          variables_.push_back(used[k]);
          if (sum.row >= 0) first.emplace_back(sum.row, used[k]);
        }
        partial_slots_.push_back(place);
      }
    }
    sum.end_variable = count(variables_);
    if (sum.weight == 0) continue;
    for (int a = first_variable; a < sum.end_variable; ++a) {
      for (int b = first_variable; b <= a; ++b) add_second(variables_[a], variables_[b]);
    }
  }
  for (const Product& product : products_) {
    const std::array<int, 5> used = variables_of(product);
    for (int a = 0; a < product.variables(); ++a) {
      for (int b = 0; b < (a < product.degree ? a : a + 1); ++b) add_second(used[a], used[b]);
    }
  }
  const int n = count(start);
  jacobian_slots_ = assign_slots(first, constraints(), n, jacobian_rows, jacobian_columns);
  hessian_slots_ = assign_slots(second, n, n, hessian_rows, hessian_columns);
}

}  // namespace vscopf::detail
