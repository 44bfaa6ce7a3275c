#include "refinement/stable_opf.hpp"

#include <cmath>

#include "stability/jacobian.hpp"
#include "vscopf/errors.hpp"

// Responses and probes are scaled by √order, so that their entries are near 1 on any grid.

namespace vscopf::detail {

using Sum = PolarProgram::Sum;

StableOpf::StableOpf(const Grid& grid, const OpfModel& model, const LocalSettings& local,
                     const StabilitySettings& stability)
    : program(local_opf(grid, model, local)),
      plain_variables(count(program.start)),
      plain_constraints(program.constraints()),
      settings_(stability) {
  if (probes() > 0) {
    if (order() != JacobianLayout(grid).order()) {
      throw OptionError("the probes do not fit the Jacobian");
    }
    const int t = program.add_variable(1, kInfinity, seen_t(0));
    program.add(Sum::kObjective, monomial(settings_.penalty, t));
    const std::vector<JacobianTerm> jacobian = jacobian_terms(grid, model.pattern);
    add_responses(grid, local.voltage);
    add_probe_equations(jacobian);
    add_matrix_inequality();
    if (settings_.follow) {
      add_singular_subspace_equations(jacobian);
      add_orthonormality();
    }
  }
  program.finish();
}

double StableOpf::seen_t(int probe) const {
  return std::pow(settings_.sigma / settings_.probes.sigma[probe], 2);
}

// Each bus's two columns are turned to lie along its V and across it. The singular values stay,
// and the responses no longer rotate when the angles move.
std::vector<StableOpf::JacobianTerm> StableOpf::jacobian_terms(const Grid& grid,
                                                               const Pattern& pattern) {
  const JacobianLayout layout(grid);
  const SparseRows forms = power_flow_forms(grid, pattern);
  std::vector<JacobianTerm> terms;
  for (int row = 0; row < forms.rows(); ++row) {
    for (SparseRows::InnerIterator entry(forms, row); entry; ++entry) {
      const Term term = polar_term(pattern, entry.index(), entry.value());
      for (const int side : {0, 1}) {
        const int column = layout.place[term.factors[side] - pattern.buses()];
        if (column < 0) continue;
        Term along = term;
        along.factors = {term.factors[1 - side], Term::kNone, Term::kNone};
        terms.push_back({row, column, along});
        if (term.from == Term::kNone) continue;
        Term across = along;
        across.cosine = side == 0 ? term.sine : -term.sine;
        across.sine = side == 0 ? -term.cosine : term.cosine;
        terms.push_back({row, layout.half() + column, across});
      }
    }
  }
  return terms;
}

void StableOpf::add_responses(const Grid& grid, const ComplexVector& voltage) {
  const JacobianLayout layout(grid);
  const Matrix& right = settings_.probes.right;
  for (int probe = 0; probe < probes(); ++probe) {
    for (int k = 0; k < order(); ++k) {
      const int place = k % layout.half();
      const Complex turned =
          Complex(right(place, probe), right(layout.half() + place, probe)) *
          std::polar(std::sqrt(order() * seen_t(probe)), -std::arg(voltage[layout.buses[place]]));
      program.add_variable(-kInfinity, kInfinity, k == place ? turned.real() : turned.imag());
    }
  }
  if (!settings_.follow) return;
  for (const double entry : settings_.probes.left.reshaped()) {
    program.add_variable(-kInfinity, kInfinity, std::sqrt(order()) * entry);
  }
}

void StableOpf::add_probe_equations(const std::vector<JacobianTerm>& jacobian) {
  for (int probe = 0; probe < probes(); ++probe) {
    std::vector<Sum> rows;
    for (int k = 0; k < order(); ++k) {
      const double fixed = settings_.sigma * std::sqrt(order()) * settings_.probes.left(k, probe);
      const double value = settings_.follow ? 0 : fixed;
      rows.push_back(program.add_constraint(value, value));
      if (settings_.follow) program.add(rows[k], monomial(-settings_.sigma, followed(probe, k)));
    }
    for (const auto& [row, column, term] : jacobian) {
      program.add(rows[row], term.times(response(probe, column)));
    }
  }
}

// L is upper triangular, so that the probe least likely to bind is the first pivot.
// For one triplet the variable is L² itself: Newton's method would only halve L on its way to 0.
void StableOpf::add_matrix_inequality() {
  constexpr double kInside = 1e-4;  // at L = 0 the equations would have no derivative in L
  const int t = plain_variables;
  Eigen::MatrixXi factor(probes(), probes());
  first_pivot_ = count(program.start);
  for (int c = 0; c < probes(); ++c) {
    const double room = std::max(program.start[t] - seen_t(c), 0.0);
    factor(c, c) =
        program.add_variable(0, kInfinity, follows_one() ? room : std::sqrt(room + kInside));
  }
  for (int c = 0; c < probes(); ++c) {
    for (int a = 0; a < c; ++a) factor(a, c) = program.add_variable(-kInfinity, kInfinity, 0);
  }
  for (int b = 0; b < probes(); ++b) {
    for (int a = 0; a <= b; ++a) {
      const Sum entry = program.add_constraint(0, 0);
      if (a == b) program.add(entry, monomial(1, t));
      for (int k = 0; k < order(); ++k) {
        program.add(entry, monomial(-1.0 / order(), response(a, k), response(b, k)));
      }
      for (int c = b; c < probes(); ++c) {
        program.add(entry, follows_one() ? monomial(-1, factor(0, 0))
                                         : monomial(-1, factor(a, c), factor(b, c)));
      }
    }
  }
}

// Jᵀ U = σ X S for some small matrix S.
void StableOpf::add_singular_subspace_equations(const std::vector<JacobianTerm>& jacobian) {
  for (int probe = 0; probe < probes(); ++probe) {
    std::vector<Sum> rows;
    for (int k = 0; k < order(); ++k) rows.push_back(program.add_constraint(0, 0));
    for (int a = 0; a < probes(); ++a) {
      const int share = program.add_variable(-kInfinity, kInfinity, a == probe ? 1 / seen_t(a) : 0);
      for (int k = 0; k < order(); ++k) {
        program.add(rows[k], monomial(-settings_.sigma, share, response(a, k)));
      }
    }
    for (const auto& [row, column, term] : jacobian) {
      program.add(rows[column], term.times(followed(probe, row)));
    }
  }
}

// UᵀU = I leaves U free to turn within its span, so U₀ᵀU is held symmetric as well.
// The columns' lengths come last.
void StableOpf::add_orthonormality() {
  const Matrix first = settings_.probes.left / std::sqrt(order());
  const auto add_product = [&](int a, int b) {
    const Sum product = program.add_constraint(a == b, a == b);
    for (int k = 0; k < order(); ++k) {
      program.add(product, monomial(1.0 / order(), followed(a, k), followed(b, k)));
    }
  };
  for (int b = 0; b < probes(); ++b) {
    for (int a = 0; a < b; ++a) {
      add_product(a, b);
      const Sum turn = program.add_constraint(0, 0);
      for (int k = 0; k < order(); ++k) {
        program.add(turn, monomial(first(k, a), followed(b, k)));
        program.add(turn, monomial(-first(k, b), followed(a, k)));
      }
    }
  }
  for (int a = 0; a < probes(); ++a) add_product(a, a);
}

Matrix StableOpf::pressure(const Vector& multipliers) const {
  if (multipliers.size() != program.constraints()) throw OptionError("wrong number of multipliers");
  Matrix pressure(probes(), probes());
  int row = plain_constraints + probes() * order();
  for (int b = 0; b < probes(); ++b) {
    for (int a = 0; a <= b; ++a) {
      pressure(a, b) = pressure(b, a) = -multipliers[row++] / (a == b ? 1 : 2);
    }
  }
  return pressure;
}

std::pair<Vector, Vector> StableOpf::multipliers_for(const Vector& pressure) const {
  if (pressure.size() != probes()) throw OptionError("one pressure a probe is needed");
  Vector rows = Vector::Zero(program.constraints() - plain_constraints);
  Vector bounds = Vector::Zero(count(program.start) - plain_variables);
  for (int a = 0; a < probes(); ++a) {
    rows.segment(a * order(), order()) = -2 * pressure[a] * seen_t(a) /
                                         (settings_.sigma * std::sqrt(order())) *
                                         settings_.probes.left.col(a);
    rows[probes() * order() + a * (a + 3) / 2] = -pressure[a];
    if (settings_.follow) rows[rows.size() - probes() + a] = -pressure[a] * seen_t(a);
    bounds[first_pivot_ - plain_variables + a] =
        pressure[a] * (follows_one() ? 1 : 2 * program.start[first_pivot_ + a]);
  }
  if (probes() > 0) bounds[0] = std::max(settings_.penalty - pressure.sum(), 0.0);
  return {rows, bounds};
}

}  // namespace vscopf::detail
