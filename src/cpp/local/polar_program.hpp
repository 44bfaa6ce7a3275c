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
  int layers() const { return layers_; }  // that the variables' sites take up

  // Fixes the sparsity patterns. Call it once, after the last addition.
  void finish();

  std::unique_ptr<nlp::Evaluator> evaluator() const override;

 private:
  class Evaluation;

  // What the terms with the same factors and angles share. It is evaluated once for them all.
  struct Product {
    std::array<int, 3> factors;
    int degree;  // how many of them are used
    int angle;   // among `angles_`, or Term::kNone
    int variables() const { return degree + (angle == Term::kNone ? 0 : 2); }
  };
  struct Summand {
    int product;
    double cosine, sine;
  };
  struct SumData {
    std::vector<Term> terms;  // until finish() makes summands of them
    int row = -1;             // the constraint that it is, or that its square goes into
    double weight = 0;        // of its square; 0 if it is not squared
    int end_summand = 0, end_variable = 0;  // in the lists below
  };

  void share_products();
  std::array<int, 5> variables_of(const Product& product) const;

  int layers_ = 0;
  std::vector<SumData> sums_{1};
  std::vector<std::array<int, 2>> angles_;  // from, to
  std::vector<Product> products_;
  std::vector<Summand> summands_;    // of each sum
  std::vector<int> variables_;       // of each sum
  std::vector<int> jacobian_slots_;  // for each of those, past the objective's
  std::vector<int> partial_slots_;   // of each summand's variables, among `variables_`
  std::vector<int> hessian_slots_;   // of each square's pairs of variables, then each product's
};

}  // namespace vscopf::detail
