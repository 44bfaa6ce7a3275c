// A smooth nonlinear program, and what a local solver is told and returns:
//
//   minimise f(x)    subject to    row_lower ≤ c(x) ≤ row_upper,    lower ≤ x ≤ upper,
//
// with the Lagrangian  f + rowsᵀ c − lowerᵀ x + upperᵀ x  in the multipliers of those names.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "linalg/algebra.hpp"

namespace vscopf::detail::nlp {

// Where a variable or a row belongs in a program that is made of layers over one sparse graph.
// Those with one node and layer form a block. Without a node, it may touch anything.
struct Site {
  int node = -1;
  int layer = 0;
};
// Of the few variables that join parts of a program which are otherwise apart.
inline constexpr Site kSharedSite{-1, -1};

// A program's functions at one point at a time, written into the caller's arrays.
class Evaluator {
 public:
  virtual ~Evaluator() = default;

  // Moves to x. Returns f.
  virtual double values(const double* x, double* constraints) = 0;
  virtual void derivatives(double* gradient, double* jacobian) = 0;
  // The lower triangle of the Hessian of objective_weight · f + multipliersᵀ c, where
  // derivatives() was last called.
  virtual void hessian(double objective_weight, const double* multipliers, double* entries) = 0;
};

// Each pattern names an entry once.
class Program {
 public:
  virtual ~Program() = default;

  // It must not outlive the program.
  virtual std::unique_ptr<Evaluator> evaluator() const = 0;

  // For a single look. They throw OptionError if a size is wrong.
  double objective(const Vector& x) const;
  Vector gradient(const Vector& x) const;
  Vector constraint_values(const Vector& x) const;
  Vector jacobian(const Vector& x) const;
  Vector hessian(const Vector& x, double objective_weight, const Vector& multipliers) const;

  std::vector<double> lower, upper, start, row_lower, row_upper;
  std::vector<int> jacobian_rows, jacobian_columns, hessian_rows, hessian_columns;
  std::vector<Site> variable_sites, row_sites;
};

struct Multipliers {
  Vector rows, lower, upper;
};

// After an iteration of the native solver.
struct Progress {
  int iteration;
  bool restoring;
  double objective, violation, dual_error, barrier, shift, step;
};

struct Settings {
  int most_iterations = 400;
  bool adaptive = false;  // the quicker rule for the barrier, in place of the surer monotone one
  // With multipliers for a start near the answer: the first barrier, and how far the start is
  // pushed inside its bounds.
  std::optional<Multipliers> warm;
  double barrier = 0.1, push = 1e-3;
  std::function<bool()> interrupted;
  std::function<void(const Progress&)> observe;
};

struct Solution {
  Vector x;
  Multipliers multipliers;
  bool converged = false;
  std::string solver, status;  // for messages such as "Ipopt ran out of iterations"
  int iterations = 0;
};

using Solver = std::function<Solution(const Program&, const Settings&)>;

}  // namespace vscopf::detail::nlp
