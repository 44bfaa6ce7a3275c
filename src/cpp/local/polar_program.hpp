// A nonlinear program whose functions are sums of terms
//
//   x_a x_b x_c (cosine · cos(x_from − x_to) + sine · sin(x_from − x_to))
//
// and of weighted squares of such sums, with exact sparse first and second derivatives.
// The power flow equations in polar coordinates, and their own derivatives, all have this form.
#pragma once

#include <array>

#include "nlp/program.hpp"

namespace vscopf::detail {

struct Term {
  static constexpr int kNone = -1;
  std::array<int, 3> factors{kNone, kNone, kNone};  // used ones first
  double cosine = 0;                                // the coefficient, if there is no angle
  double sine = 0;
  int from = kNone, to = kNone;

  // Throws std::logic_error if it has three factors already.
  Term times(int variable) const;
};

Term monomial(double coefficient, int a = Term::kNone, int b = Term::kNone, int c = Term::kNone);

class PolarProgram : public nlp::Program {
 public:
  enum class Sum : int { kObjective };

  int add_variable(double lower, double upper, double start, nlp::Site site = {});
  Sum add_constraint(double lower, double upper, nlp::Site site = {});
  // A sum whose weighted square is added to a constraint.
  Sum add_square(Sum constraint, double weight);
  void add(Sum sum, const Term& term);
  int constraints() const { return count(row_lower); }

  // Fixes the sparsity patterns. Call it once, after the last addition.
  void finish();

  double objective(const Vector& x) const override;
  Vector gradient(const Vector& x) const override;
  Vector constraint_values(const Vector& x) const override;
  Vector jacobian(const Vector& x) const override;
  Vector hessian(const Vector& x, double objective_weight,
                 const Vector& multipliers) const override;

 private:
  struct SumData {
    std::vector<Term> terms;
    int row = -1;       // the constraint that it is, or that its square goes into
    double weight = 0;  // of its square; 0 if it is not squared
    // Where its variables, and its terms' derivatives in order, start in the lists below.
    int first_variable = 0, end_variable = 0, first_partial = 0;
  };

  void require_size(const Vector& x) const;
  double evaluate(const SumData& sum, const Vector& x, double* partials = nullptr) const;

  std::vector<SumData> sums_{1};
  std::vector<int> variables_;       // of each sum
  std::vector<int> jacobian_slots_;  // for each of those
  std::vector<int> partial_slots_;   // of each term's variables, within its sum's
  std::vector<int> hessian_slots_;   // in the order in which hessian() meets the entries
};

}  // namespace vscopf::detail
