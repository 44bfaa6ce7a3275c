// The constraint on one state's σ_min, imposed on a few directions.
//
// σ_min(J) ≥ σ is ‖J⁻¹‖ ≤ 1/σ. For orthonormal probes U, the responses X = σ J⁻¹ U become
// variables:
//
//   J(V) X = σ U,    t I − XᵀX = L Lᵀ,    L triangular with a diagonal ≥ 0,
//
// and the objective gains penalty · t. The probes see σ_min as σ / √t. With t = 1 this is a
// necessary condition for any U, and exact where U spans the lowest left singular vectors. It is
// smooth where singular values cross, and the solver's barrier on L's diagonal is that of the
// matrix inequality. (With L D Lᵀ in place of L Lᵀ, L runs off to infinity whenever two probes
// trade places.)
//
// With `follow`, the probes are variables too and must span left singular vectors. For one probe
// these are the triplet equations of Avalos, Cañizares and Anjos (2008); a span of several stays
// smooth where their singular values cross. That is exact, but tracks whichever values it is on.
#pragma once

#include "local/polar_form.hpp"
#include "stability/jacobian.hpp"
#include "stability/triplets.hpp"

namespace vscopf::detail {

struct Probes {
  Triplets triplets;    // at the starting voltage, lowest first
  bool follow = false;  // whether they move with the singular vectors, or stay fixed
};

class SigmaConstraint {
 public:
  // Adds it to the form's program, which must outlive it.
  SigmaConstraint(PolarForm& form, State state, Probes probes, double sigma, double penalty);

  double seen_sigma(const Vector& x) const;

  // The multiplier of the matrix inequality; its trace is −d objective / dt.
  Matrix multiplier(const Vector& row_multipliers) const;

  // Sets the multipliers of its own rows and bounds to agree with a diagonal one, for a warm start.
  void warm_start(const Vector& diagonal, nlp::Multipliers& multipliers) const;

 private:
  using Columns = Eigen::MatrixXi;  // variables, with a column for each probe
  struct JacobianTerm {
    int row, column;
    Term term;
  };
  std::vector<JacobianTerm> jacobian_terms(const PolarForm& form, State state) const;
  void add_responses(const PolarForm& form, State state);
  void add_probe_equations(const std::vector<JacobianTerm>& jacobian);
  void add_matrix_inequality();
  void add_singular_subspace_equations(const std::vector<JacobianTerm>& jacobian);
  void add_orthonormality();

  int probes() const { return count(probes_.triplets.sigma); }
  int order() const { return layout_.order(); }
  bool follows_one() const { return probes_.follow && probes() == 1; }
  double seen_t(int probe) const;
  // Responses, and then the probes that follow, each have a layer of their own.
  nlp::Site site(int copy, int k) const {
    return {layout_.buses[k % layout_.half()], first_layer_ + copy};
  }

  PolarProgram& program_;
  JacobianLayout layout_;
  Probes probes_;
  double sigma_, penalty_;
  int first_layer_, t_ = 0;
  Columns response_, followed_, factor_;          // X, U and L
  Eigen::MatrixXi probe_rows_, inequality_rows_;  // J X = σ U, and t I − XᵀX = L Lᵀ
  std::vector<int> length_rows_;                  // of the probes that follow
};

}  // namespace vscopf::detail
