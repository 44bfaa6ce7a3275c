// Solves the relaxation with any conic solver, and checks what the solver says.
//
// Few directions of the LMI bind. It is imposed on a subspace, the violated eigenvectors of U(w)
// are added, and the program is solved again. Every round gives a valid bound.
#pragma once

#include <functional>

#include "relaxation/conic_form.hpp"
#include "vscopf/relaxation.hpp"

namespace vscopf::detail {

using ConicSolver = std::function<ConicSolution(const ConicProgram&)>;

struct RoundSettings {
  Cliques cliques() const {
    return sigma > 0 ? Cliques::kLmi : capped ? Cliques::kCapped : Cliques::kPlain;
  }

  double sigma = 0;  // 0: no stability constraint
  bool whole_lmi = false;
  bool capped = false;
  double decisive = -kInfinity;  // in $/h: see ConicProgram
  int most_rounds = 12;
  double enough = kInfinity;  // a bound, in $/h, that needs no further round
  ComplexVector voltage;      // whose singular vectors are the first subspace; empty: the case's
  Matrix basis;               // or that subspace itself
  // In $/h, of a rank penalty about `voltage`. The bound is then on the penalised objective alone.
  double penalty = 0;
};

struct Bound {
  const char* name() const {
    if (tight) return "tight";
    return cliques == Cliques::kLmi ? "lmi" : cliques == Cliques::kCapped ? "capped" : "plain";
  }
  bool infeasible() const { return status == RelaxationStatus::kInfeasible; }

  Cliques cliques = Cliques::kPlain;
  bool tight = false;
  std::string solver;  // of the last round
  RelaxationStatus status = RelaxationStatus::kInaccurate;
  double objective = kInfinity;     // $/h
  double cost = kInfinity;          // the objective less its penalty
  double lower_bound = -kInfinity;  // $/h, checked
  double lmi_sigma = 0;             // √λ_min(U(w)), if the LMI was imposed
  int rounds = 0;
  ConicSolution solution;  // of the last round that gave one; x is empty if none did
  Matrix basis;            // of the subspace
};

// Whether a solution needs no second opinion: a checked proof, or a bound that meets its objective.
bool checks_out(const ConicProgram& program, const ConicSolution& solution);

Bound solve_in_rounds(const Grid& grid, const ConicForm& form, const RoundSettings& settings,
                      const ConicSolver& solver);

}  // namespace vscopf::detail
