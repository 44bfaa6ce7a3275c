// The semidefinite relaxation, assembled once and then stated as conic programs for any σ.
// A program's variables start with the model's, and its objective is in units of cost_scale $/h.
#pragma once

#include <optional>

#include "conic/builder.hpp"
#include "forms/lmi.hpp"
#include "forms/opf_model.hpp"
#include "relaxation/cliques.hpp"

namespace vscopf::detail {

// The cliques of W: on the network's graph, or on its square if the LMI is to be imposed.
struct Decomposition {
  Decomposition(const Grid& grid, bool with_lmi);

  bool with_lmi;
  std::vector<Clique> cliques;
};

class RelaxedOpf {
 public:
  RelaxedOpf(const Grid& grid, const Decomposition& decomposition);

  const OpfModel& model() const { return model_; }
  const LmiMap& lmi() const;

  ConicProgram plain_program() const;
  // With basisᵀ U(w) basis ⪰ σ² I, for an orthonormal basis.
  ConicProgram subspace_program(double sigma, const Matrix& basis) const;
  // With U(w) ⪰ σ² I.
  ConicProgram whole_program(double sigma) const;

 private:
  void add_variables();
  void add_linear_constraints(const Grid& grid);
  void add_angle_limits(const Grid& grid);
  void add_flow_limits();
  ConicProgram finish(const ProgramBuilder& builder) const;

  OpfModel model_;
  std::vector<Range> box_;
  std::optional<LmiMap> lmi_;
  ProgramBuilder plain_;
};

}  // namespace vscopf::detail
