// A problem's rows on the columns of its relaxation: the base state's W, the controls, and then the
// other states' W. Each W is stored on the pattern of its cliques. A fixed shared variable has no
// column, and is multiplied out.
#pragma once

#include "problem/problem.hpp"

namespace vscopf::detail {

class LinearForm {
 public:
  // A pattern for each state. Throws OptionError for a product with a variable that is not fixed.
  LinearForm(const Problem& problem, std::vector<Pattern> patterns);

  const Pattern& pattern(State state) const { return patterns_[static_cast<int>(state)]; }
  int first_column(State state) const { return first_columns_[static_cast<int>(state)]; }
  int column(Variable variable) const;  // −1 if it has none

  // The limits of W's entries are those that the voltages' limits imply.
  std::vector<Control> columns;
  SparseRows rows;
  std::vector<Range> ranges;

 private:
  void add_columns_of(const StateData& state, const Pattern& pattern);

  std::vector<Pattern> patterns_;
  std::vector<int> first_columns_, control_columns_;
  std::vector<std::vector<int>> places_;  // by state, from its own pattern to that of its cliques
};

// One state's part of a solution of the relaxation.
struct RelaxedState {
  ComplexRows w;  // on the pattern of its cliques
  ComplexVector outputs;
};

RelaxedState relaxed_state(const Problem& problem, const LinearForm& form, const Vector& x,
                           State state);

}  // namespace vscopf::detail
