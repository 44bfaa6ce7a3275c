#include "relaxation/linear_form.hpp"

#include "vscopf/errors.hpp"

namespace vscopf::detail {

LinearForm::LinearForm(const Problem& problem, std::vector<Pattern> patterns)
    : patterns_(std::move(patterns)) {
  for (const State state : problem.states()) {
    add_columns_of(problem[state], pattern(state));
    if (state != kBaseState) continue;
    for (const Control& control : problem.controls()) {
      const bool constant = control.site.node < 0 && control.limits.lower == control.limits.upper;
      control_columns_.push_back(constant ? -1 : count(columns));
      if (!constant) columns.push_back(control);
    }
  }
  RowBuilder builder;
  for (const Constraint& row : problem.rows()) {
    double constant = 0;
    const auto value = [&](Variable fixed) { return problem.controls()[fixed.index].limits.lower; };
    const auto add = [&](const LinearTerm& term, double factor) {
      const int index = column(term.variable);
      if (index < 0) constant += factor * term.coefficient * value(term.variable);
      if (index >= 0 && factor != 0) builder.add(index, factor * term.coefficient);
    };
    for (const LinearTerm& term : row.terms) add(term, 1);
    for (const auto& [shared, term] : row.products) {
      if (column(shared) >= 0) throw OptionError("a product of variables has no relaxation");
      add(term, value(shared));
    }
    builder.end_row();
    ranges.push_back({row.range.lower - constant, row.range.upper - constant});
  }
  rows = builder.matrix(count(columns));
}

void LinearForm::add_columns_of(const StateData& state, const Pattern& pattern) {
  first_columns_.push_back(count(columns));
  std::vector<int>& places = places_.emplace_back();
  for (const Range limits : state.magnitudes) {
    places.push_back(count(places));
    columns.push_back({{limits.lower * limits.lower, limits.upper * limits.upper}, {}});
  }
  for (const auto [low, high] : state.pattern.edges()) {
    places.insert(places.end(), {pattern.place(low, high), pattern.place(low, high) + 1});
  }
  for (const auto [low, high] : pattern.edges()) {
    const double largest = state.magnitudes[low].upper * state.magnitudes[high].upper;
    columns.insert(columns.end(), 2, {{-largest, largest}, {}});
  }
}

int LinearForm::column(Variable variable) const {
  if (!variable.w_of) return control_columns_[variable.index];
  return first_column(*variable.w_of) + places_[static_cast<int>(*variable.w_of)][variable.index];
}

RelaxedState relaxed_state(const Problem& problem, const LinearForm& form, const Vector& x,
                           State state) {
  if (x.size() < count(form.columns)) throw OptionError("the solution does not fit the relaxation");
  const Pattern& pattern = form.pattern(state);
  const double* w = x.data() + form.first_column(state);
  std::vector<Eigen::Triplet<Complex>> entries;
  for (int bus = 0; bus < pattern.buses(); ++bus) entries.emplace_back(bus, bus, *w++);
  for (const auto [low, high] : pattern.edges()) {
    entries.emplace_back(low, high, Complex(w[0], w[1]));
    entries.emplace_back(high, low, Complex(w[0], -w[1]));
    w += 2;
  }
  const StateData& data = problem[state];
  RelaxedState relaxed{ComplexRows(pattern.buses(), pattern.buses()), ComplexVector(data.p.size())};
  relaxed.w.setFromTriplets(entries.begin(), entries.end());
  for (int k = 0; k < count(data.p); ++k)
    relaxed.outputs[k] = {x[form.column(data.p[k])], x[form.column(data.q[k])]};
  return relaxed;
}

}  // namespace vscopf::detail
