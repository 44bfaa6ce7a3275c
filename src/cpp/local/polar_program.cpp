#include "local/polar_program.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

// A term's variables: its factors, then its two angles if it has them.
struct Variables {
  explicit Variables(const Term& term) {
    while (factors < 3 && term.factors[factors] != Term::kNone) ++factors;
    std::copy(term.factors.begin(), term.factors.end(), index.begin());
    index[factors] = term.from;
    index[factors + 1] = term.to;
    size = factors + (term.from == Term::kNone ? 0 : 2);
  }

  // Calls visit(a, b) for each b ≤ a whose second derivative can be non-zero.
  template <typename Visit>
  void each_pair(Visit visit) const {
    for (int a = 0; a < size; ++a) {
      for (int b = 0; b < (a < factors ? a : a + 1); ++b) visit(a, b);
    }
  }

  std::array<int, 5> index{};
  int factors = 0, size = 0;
};

class TermAt : public Variables {
 public:
  TermAt(const Term& term, const Vector& x) : Variables(term), wave_{term.cosine, 0, 0} {
    for (int k = 0; k < factors; ++k) value_[k] = x[index[k]];
    if (size == factors) return;
    const double angle = x[term.from] - x[term.to];
    const double cosine = std::cos(angle), sine = std::sin(angle);
    wave_[0] = term.cosine * cosine + term.sine * sine;
    wave_[1] = term.sine * cosine - term.cosine * sine;
    wave_[2] = -wave_[0];
  }

  // The derivative by variables a and b of the term; −1 stands for no variable.
  double derivative(int a = -1, int b = -1) const {
    double product = wave_[(a >= factors) + (b >= factors)];
    for (int k = 0; k < factors; ++k) product *= k == a || k == b ? 1 : value_[k];
    return (a == factors + 1) != (b == factors + 1) ? -product : product;
  }

 private:
  std::array<double, 3> value_{}, wave_;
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

void PolarProgram::finish() {
  std::vector<std::pair<int, int>> first, second;
  const auto add_second = [&](int a, int b) {
    second.emplace_back(std::max(a, b), std::min(a, b));
  };
  std::vector<int> seen_at(start.size(), -1);
  for (SumData& sum : sums_) {
    sum.first_variable = count(variables_);
    sum.first_partial = count(partial_slots_);
    for (const Term& term : sum.terms) {
      const Variables used(term);
      for (int k = 0; k < used.size; ++k) {
        int& place = seen_at[used.index[k]];
        if (place < sum.first_variable) {
          place = count(variables_);
          variables_.push_back(used.index[k]);
          if (sum.row >= 0) first.emplace_back(sum.row, used.index[k]);
        }
        partial_slots_.push_back(place - sum.first_variable);
      }
      used.each_pair([&](int a, int b) { add_second(used.index[a], used.index[b]); });
    }
    sum.end_variable = count(variables_);
    if (sum.weight == 0) continue;
    for (int a = sum.first_variable; a < sum.end_variable; ++a) {
      for (int b = sum.first_variable; b <= a; ++b) add_second(variables_[a], variables_[b]);
    }
  }
  const int n = count(start);
  jacobian_slots_ = assign_slots(first, constraints(), n, jacobian_rows, jacobian_columns);
  hessian_slots_ = assign_slots(second, n, n, hessian_rows, hessian_columns);
}

void PolarProgram::require_size(const Vector& x) const {
  if (x.size() != count(start)) {
    throw OptionError(text(x.size(), " values were given for ", start.size(), " variables"));
  }
}

double PolarProgram::evaluate(const SumData& sum, const Vector& x, double* partials) const {
  if (partials) std::fill_n(partials, sum.end_variable - sum.first_variable, 0.0);
  const int* slot = partial_slots_.data() + sum.first_partial;
  double value = 0;
  for (const Term& term : sum.terms) {
    const TermAt at(term, x);
    value += at.derivative();
    for (int k = 0; partials && k < at.size; ++k) partials[*slot++] += at.derivative(k);
  }
  return value;
}

double PolarProgram::objective(const Vector& x) const {
  require_size(x);
  return evaluate(sums_[0], x);
}

Vector PolarProgram::gradient(const Vector& x) const {
  require_size(x);
  Vector partials(x.size()), result = Vector::Zero(x.size());
  evaluate(sums_[0], x, partials.data());
  for (int k = 0; k < sums_[0].end_variable; ++k) result[variables_[k]] = partials[k];
  return result;
}

Vector PolarProgram::constraint_values(const Vector& x) const {
  require_size(x);
  Vector values = Vector::Zero(constraints());
  for (auto sum = sums_.begin() + 1; sum != sums_.end(); ++sum) {
    const double value = evaluate(*sum, x);
    values[sum->row] += sum->weight == 0 ? value : sum->weight * value * value;
  }
  return values;
}

Vector PolarProgram::jacobian(const Vector& x) const {
  require_size(x);
  Vector partials(x.size()), values = Vector::Zero(count(jacobian_rows));
  const int* slot = jacobian_slots_.data();
  for (auto sum = sums_.begin() + 1; sum != sums_.end(); ++sum) {
    const double value = evaluate(*sum, x, partials.data());
    const double outer = sum->weight == 0 ? 1 : 2 * sum->weight * value;
    for (int k = 0; k < sum->end_variable - sum->first_variable; ++k) {
      values[*slot++] += outer * partials[k];
    }
  }
  return values;
}

Vector PolarProgram::hessian(const Vector& x, double objective_weight,
                             const Vector& multipliers) const {
  require_size(x);
  if (multipliers.size() != constraints())
    throw OptionError("one multiplier a constraint is needed");
  Vector partials(x.size()), values = Vector::Zero(count(hessian_rows));
  const int* slot = hessian_slots_.data();
  for (const SumData& sum : sums_) {
    const double multiplier = sum.row < 0 ? objective_weight : multipliers[sum.row];
    const double curvature = 2 * sum.weight * multiplier;
    const double outer =
        sum.weight == 0 ? multiplier : curvature * evaluate(sum, x, partials.data());
    for (const Term& term : sum.terms) {
      const TermAt at(term, x);
      at.each_pair([&](int a, int b) {
        const bool repeated_factor = a != b && at.index[a] == at.index[b];
        values[*slot++] += (repeated_factor ? 2 : 1) * outer * at.derivative(a, b);
      });
    }
    if (sum.weight == 0) continue;
    for (int a = 0; a < sum.end_variable - sum.first_variable; ++a) {
      for (int b = 0; b <= a; ++b) values[*slot++] += curvature * partials[a] * partials[b];
    }
  }
  return values;
}

}  // namespace vscopf::detail
