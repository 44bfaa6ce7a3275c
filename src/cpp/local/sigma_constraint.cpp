#include "local/sigma_constraint.hpp"

#include <cmath>

#include "problem/forms.hpp"
#include "vscopf/errors.hpp"

// Responses and probes are scaled by √order, so that their entries are near 1 on any grid.

namespace vscopf::detail {

using Sum = PolarProgram::Sum;

SigmaConstraint::SigmaConstraint(PolarForm& form, State state, Probes probes, double sigma,
                                 double penalty)
    : program_(form.program),
      layout_(form.problem()[state].grid),
      probes_(std::move(probes)),
      sigma_(sigma),
      penalty_(penalty),
      first_layer_(program_.layers()) {
  if (probes_.triplets.left.rows() != order() || this->probes() == 0) {
    throw OptionError("the probes do not fit the Jacobian");
  }
  t_ = program_.add_variable(1, kInfinity, seen_t(0));
  program_.add(Sum::kObjective, monomial(penalty, t_));
  const std::vector<JacobianTerm> jacobian = jacobian_terms(form, state);
  add_responses(form, state);
  add_probe_equations(jacobian);
  add_matrix_inequality();
  if (probes_.follow) {
    add_singular_subspace_equations(jacobian);
    add_orthonormality();
  }
}

double SigmaConstraint::seen_t(int probe) const {
  return std::pow(sigma_ / probes_.triplets.sigma[probe], 2);
}

double SigmaConstraint::seen_sigma(const Vector& x) const {
  return sigma_ / std::sqrt(std::max(x[t_], 1e-200));
}

// Each bus's two columns are turned to lie along its V and across it. The singular values stay,
// and the responses no longer rotate when the angles move.
std::vector<SigmaConstraint::JacobianTerm> SigmaConstraint::jacobian_terms(const PolarForm& form,
                                                                           State state) const {
  const StateData& data = form.problem()[state];
  std::vector<JacobianTerm> terms;
  visit_jacobian(data.grid, data.pattern, [&](int row, int bus, int other, Complex c) {
    const int column = layout_.place[bus];
    const auto wave = [&](double cosine, double sine) {
      return Term{{form.magnitude(state, other), Term::kNone, Term::kNone},
                  cosine,
                  sine,
                  form.angle(state, other),
                  form.angle(state, bus)};
    };
    terms.push_back({row, column,
                     bus == other ? monomial(c.real(), form.magnitude(state, bus))
                                  : wave(c.real(), -c.imag())});
    if (bus != other) terms.push_back({row, layout_.half() + column, wave(c.imag(), c.real())});
  });
  return terms;
}

void SigmaConstraint::add_responses(const PolarForm& form, State state) {
  const Matrix& right = probes_.triplets.right;
  response_.resize(order(), probes());
  followed_.resize(order(), probes_.follow ? probes() : 0);
  for (int probe = 0; probe < probes(); ++probe) {
    for (int k = 0; k < order(); ++k) {
      const int place = k % layout_.half();
      const double angle = std::arg(form.start().voltage(state)[layout_.buses[place]]);
      const Complex turned = Complex(right(place, probe), right(layout_.half() + place, probe)) *
                             std::polar(std::sqrt(order() * seen_t(probe)), -angle);
      response_(k, probe) = program_.add_variable(
          -kInfinity, kInfinity, k == place ? turned.real() : turned.imag(), site(probe, k));
    }
  }
  for (int probe = 0; probe < followed_.cols(); ++probe) {
    for (int k = 0; k < order(); ++k) {
      const double first = std::sqrt(order()) * probes_.triplets.left(k, probe);
      followed_(k, probe) =
          program_.add_variable(-kInfinity, kInfinity, first, site(probes() + probe, k));
    }
  }
}

void SigmaConstraint::add_probe_equations(const std::vector<JacobianTerm>& jacobian) {
  probe_rows_.resize(order(), probes());
  for (int probe = 0; probe < probes(); ++probe) {
    std::vector<Sum> rows;
    for (int k = 0; k < order(); ++k) {
      const double value =
          probes_.follow ? 0 : sigma_ * std::sqrt(order()) * probes_.triplets.left(k, probe);
      probe_rows_(k, probe) = program_.constraints();
      rows.push_back(program_.add_constraint(value, value, site(probe, k)));
      if (probes_.follow) program_.add(rows[k], monomial(-sigma_, followed_(k, probe)));
    }
    for (const auto& [row, column, term] : jacobian)
      program_.add(rows[row], term.times(response_(column, probe)));
  }
}

// L is upper triangular, so that the probe least likely to bind is the first pivot.
// For one triplet the variable is L² itself: Newton's method would only halve L on its way to 0.
void SigmaConstraint::add_matrix_inequality() {
  constexpr double kInside = 1e-4;  // at L = 0 the equations would have no derivative in L
  factor_.resize(probes(), probes());
  inequality_rows_.resize(probes(), probes());
  for (int c = 0; c < probes(); ++c) {
    const double room = std::max(program_.start[t_] - seen_t(c), 0.0);
    factor_(c, c) =
        program_.add_variable(0, kInfinity, follows_one() ? room : std::sqrt(room + kInside));
  }
  for (int c = 0; c < probes(); ++c) {
    for (int a = 0; a < c; ++a) factor_(a, c) = program_.add_variable(-kInfinity, kInfinity, 0);
  }
  for (int b = 0; b < probes(); ++b) {
    for (int a = 0; a <= b; ++a) {
      inequality_rows_(a, b) = inequality_rows_(b, a) = program_.constraints();
      const Sum entry = program_.add_constraint(0, 0);
      if (a == b) program_.add(entry, monomial(1, t_));
      for (int k = 0; k < order(); ++k) {
        program_.add(entry, monomial(-1.0 / order(), response_(k, a), response_(k, b)));
      }
      for (int c = b; c < probes(); ++c) {
        program_.add(entry, follows_one() ? monomial(-1, factor_(0, 0))
                                          : monomial(-1, factor_(a, c), factor_(b, c)));
      }
    }
  }
}

// Jᵀ U = σ X S for some small matrix S.
void SigmaConstraint::add_singular_subspace_equations(const std::vector<JacobianTerm>& jacobian) {
  for (int probe = 0; probe < probes(); ++probe) {
    std::vector<Sum> rows;
    for (int k = 0; k < order(); ++k)
      rows.push_back(program_.add_constraint(0, 0, site(probes() + probe, k)));
    for (int a = 0; a < probes(); ++a) {
      const int share =
          program_.add_variable(-kInfinity, kInfinity, a == probe ? 1 / seen_t(a) : 0);
      for (int k = 0; k < order(); ++k)
        program_.add(rows[k], monomial(-sigma_, share, response_(k, a)));
    }
    for (const auto& [row, column, term] : jacobian)
      program_.add(rows[column], term.times(followed_(row, probe)));
  }
}

// UᵀU = I leaves U free to turn within its span, so U₀ᵀU is held symmetric as well.
void SigmaConstraint::add_orthonormality() {
  const Matrix first = probes_.triplets.left / std::sqrt(order());
  const auto add_product = [&](int a, int b) {
    const Sum product = program_.add_constraint(a == b, a == b);
    for (int k = 0; k < order(); ++k)
      program_.add(product, monomial(1.0 / order(), followed_(k, a), followed_(k, b)));
  };
  for (int b = 0; b < probes(); ++b) {
    for (int a = 0; a < b; ++a) {
      add_product(a, b);
      const Sum turn = program_.add_constraint(0, 0);
      for (int k = 0; k < order(); ++k) {
        program_.add(turn, monomial(first(k, a), followed_(k, b)));
        program_.add(turn, monomial(-first(k, b), followed_(k, a)));
      }
    }
  }
  for (int a = 0; a < probes(); ++a) {
    length_rows_.push_back(program_.constraints());
    add_product(a, a);
  }
}

Matrix SigmaConstraint::multiplier(const Vector& row_multipliers) const {
  Matrix matrix(probes(), probes());
  for (int b = 0; b < probes(); ++b) {
    for (int a = 0; a < probes(); ++a)
      matrix(a, b) = -row_multipliers[inequality_rows_(a, b)] / (a == b ? 1 : 2);
  }
  return matrix;
}

void SigmaConstraint::warm_start(const Vector& diagonal, nlp::Multipliers& multipliers) const {
  for (int a = 0; a < probes(); ++a) {
    const double weight = -2 * diagonal[a] * seen_t(a) / (sigma_ * std::sqrt(order()));
    for (int k = 0; k < order(); ++k)
      multipliers.rows[probe_rows_(k, a)] = weight * probes_.triplets.left(k, a);
    multipliers.rows[inequality_rows_(a, a)] = -diagonal[a];
    if (probes_.follow) multipliers.rows[length_rows_[a]] = -diagonal[a] * seen_t(a);
    multipliers.lower[factor_(a, a)] =
        diagonal[a] * (follows_one() ? 1 : 2 * program_.start[factor_(a, a)]);
  }
  multipliers.lower[t_] = std::max(penalty_ - diagonal.sum(), 0.0);
}

}  // namespace vscopf::detail
