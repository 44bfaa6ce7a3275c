#include "nlp/program.hpp"

#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail::nlp {
namespace {

struct Evaluated {
  Evaluated(const Program& program, const Vector& x, bool with_derivatives)
      : evaluator(program.evaluator()), constraints(count(program.row_lower)) {
    if (x.size() != count(program.start)) {
      throw OptionError(
          text(x.size(), " values were given for ", program.start.size(), " variables"));
    }
    objective = evaluator->values(x.data(), constraints.data());
    if (!with_derivatives) return;
    gradient.resize(x.size());
    jacobian.resize(count(program.jacobian_rows));
    evaluator->derivatives(gradient.data(), jacobian.data());
  }

  std::unique_ptr<Evaluator> evaluator;
  double objective;
  Vector constraints, gradient, jacobian;
};

}  // namespace

double Program::objective(const Vector& x) const { return Evaluated(*this, x, false).objective; }

Vector Program::gradient(const Vector& x) const { return Evaluated(*this, x, true).gradient; }

Vector Program::constraint_values(const Vector& x) const {
  return Evaluated(*this, x, false).constraints;
}

Vector Program::jacobian(const Vector& x) const { return Evaluated(*this, x, true).jacobian; }

Vector Program::hessian(const Vector& x, double objective_weight, const Vector& multipliers) const {
  if (multipliers.size() != count(row_lower))
    throw OptionError("one multiplier a constraint is needed");
  Vector entries(count(hessian_rows));
  Evaluated(*this, x, true)
      .evaluator->hessian(objective_weight, multipliers.data(), entries.data());
  return entries;
}

}  // namespace vscopf::detail::nlp
