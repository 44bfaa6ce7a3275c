// A problem's semidefinite relaxation, assembled once and then stated as conic programs for any σ.
// A program's variables start with the linear form's, and its objective is in units of cost_scale.
#pragma once

#include <optional>

#include "conic/builder.hpp"
#include "relaxation/cliques.hpp"
#include "relaxation/linear_form.hpp"
#include "relaxation/lmi.hpp"

namespace vscopf::detail {

// The cliques of each state's W: those of its grid's graph, smaller ones that give a slightly lower
// bound, or for the base state those of the graph's square, which the LMI needs.
enum class Cliques { kPlain, kCapped, kLmi };

struct Decomposition {
  Decomposition(const Problem& problem, Cliques which);
  std::vector<int> orders() const;

  Cliques kind;
  std::vector<std::vector<Clique>> cliques;  // by state
};

class ConicForm {
 public:
  ConicForm(const Problem& problem, const Decomposition& decomposition);

  const LinearForm& linear() const { return linear_; }
  double cost_scale() const { return cost_scale_; }
  const LmiMap& lmi() const;

  const ProgramBuilder& plain_builder() const { return plain_; }
  ConicProgram plain_program() const { return plain_.program(constant_); }
  // With basisᵀ U(w) basis ⪰ σ² I, for an orthonormal basis.
  ConicProgram subspace_program(double sigma, const Matrix& basis) const;
  // With U(w) ⪰ σ² I.
  ConicProgram whole_program(double sigma) const;

 private:
  void add_linear_constraints(const Problem& problem);
  void add_angle_limits(const Grid& grid, State state);
  void add_disc(const Disc& disc);

  LinearForm linear_;
  double cost_scale_, constant_;
  std::vector<Range> box_;
  std::optional<LmiMap> lmi_;
  ProgramBuilder plain_;
};

}  // namespace vscopf::detail
