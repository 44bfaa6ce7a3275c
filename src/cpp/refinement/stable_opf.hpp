// The local OPF with the stability constraint imposed on a few directions.
//
// σ_min(J) ≥ σ is ‖J⁻¹‖ ≤ 1/σ. For orthonormal probes U, the responses X = σ J⁻¹ U become
// variables:
//
//   J(V) X = σ U,    t I − XᵀX = L Lᵀ,    L triangular with a diagonal ≥ 0,
//
// and the objective gains penalty · t. The probes see σ_min as σ / √t. With t = 1 this is a
// necessary condition for any U, and exact where U spans the lowest left singular vectors. It is
// smooth where singular values cross, and Ipopt's barrier on L's diagonal is that of the matrix
// inequality. (With L D Lᵀ in place of L Lᵀ, L runs off to infinity whenever two probes trade
// places.)
//
// With `follow`, the probes are variables too and must span left singular vectors. For one probe
// these are the triplet equations of Avalos, Cañizares and Anjos (2008); a span of several stays
// smooth where their singular values cross. That is exact, but tracks whichever values it is on.
#pragma once

#include "refinement/local_opf.hpp"
#include "stability/triplets.hpp"

namespace vscopf::detail {

struct StabilitySettings {
  Triplets probes;  // at the starting voltage, lowest first
  double sigma = 0;
  double penalty = 0;
  bool follow = false;
};

class StableOpf {
 public:
  // Without probes it is the plain OPF.
  StableOpf(const Grid& grid, const OpfModel& model, const LocalSettings& local,
            const StabilitySettings& stability);

  PolarProgram program;
  int plain_variables = 0;  // t comes next
  int plain_constraints = 0;

  // The multiplier of the matrix inequality; its trace is −d objective / dt.
  Matrix pressure(const Vector& multipliers) const;

  // Multipliers for the added constraints and the added variables' lower bounds that agree with a
  // diagonal pressure, for a warm start.
  std::pair<Vector, Vector> multipliers_for(const Vector& pressure) const;

 private:
  struct JacobianTerm {
    int row, column;
    Term term;
  };
  static std::vector<JacobianTerm> jacobian_terms(const Grid& grid, const Pattern& pattern);
  void add_responses(const Grid& grid, const ComplexVector& voltage);
  void add_probe_equations(const std::vector<JacobianTerm>& jacobian);
  void add_matrix_inequality();
  void add_singular_subspace_equations(const std::vector<JacobianTerm>& jacobian);
  void add_orthonormality();

  int probes() const { return count(settings_.probes.sigma); }
  int order() const { return static_cast<int>(settings_.probes.left.rows()); }
  int response(int probe, int k) const { return plain_variables + 1 + probe * order() + k; }
  int followed(int probe, int k) const { return response(probes() + probe, k); }
  bool follows_one() const { return settings_.follow && probes() == 1; }
  double seen_t(int probe) const;

  StabilitySettings settings_;
  int first_pivot_ = 0;  // the variable of L's first diagonal entry
};

}  // namespace vscopf::detail
