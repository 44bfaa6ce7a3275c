// The stability constraint U(w) ⪰ σ² I as blocks of a conic program.
#pragma once

#include "conic/builder.hpp"
#include "relaxation/lmi.hpp"

namespace vscopf::detail {

// One block: basisᵀ U(w) basis / σ² − I ⪰ 0.
void add_subspace_lmi(const LmiMap& lmi, double sigma, const Matrix& basis,
                      ProgramBuilder& builder);

// A sparse matrix is semidefinite exactly when it is a sum of semidefinite blocks on the cliques
// of a chordal extension of its pattern. New variables split the entries that cliques share.
void add_whole_lmi(const LmiMap& lmi, double sigma, const std::vector<Range>& box,
                   ProgramBuilder& builder);

}  // namespace vscopf::detail
