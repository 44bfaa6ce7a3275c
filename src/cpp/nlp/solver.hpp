// A primal-dual interior-point method for the programs of program.hpp.
//
// Each inequality row gets a slack s, and each bound on x or s a gap g > 0 with a multiplier z > 0.
// For a barrier μ that falls to zero, Newton's method is applied to
//
//   ∇f + Jᵀy − Σ ± z = 0,      −y − Σ ± z = 0,      c(x) − s = 0,      g z = μ.
//
// With Σ = z / g summed over the bounds of each x and s, eliminating Δz and Δs leaves
//
//   ⎡ H + Σx + δ        Jᵀ     ⎤ ⎡Δx⎤     ⎡ fx                      ⎤     fx = −∇f − Jᵀy + Σ ± μ/g
//   ⎣     J      −1 / (Σs + δ) ⎦ ⎣Δy⎦  =  ⎣ s − c + fs / (Σs + δ)   ⎦,    fs = y + Σ ± μ/g,
//
// with a trifle on the diagonal of an equality. The shift δ is raised from zero until there is one
// negative eigenvalue for each row, which makes the step one towards a minimum. The matrix has the
// graph of the program's sites, with a small dense block at each, and is ordered on that graph.
//
// A filter line search takes the step. Where it finds none, or only crawls, a restoration phase
// runs the same iteration on the least squares of the rows' violation. If that stops falling, the
// point is locally infeasible.
#pragma once

#include "nlp/newton_system.hpp"
#include "nlp/program.hpp"

namespace vscopf::detail::nlp {

// A converged solution violates no row or bound by more than 5e-7.
// Throws OptionError if the sizes or the bounds of the program or of a warm start are inconsistent.
Solution solve(const Program& program, const Settings& settings);
Solution solve(const Program& program, const Settings& settings, Workspace& workspace);

}  // namespace vscopf::detail::nlp
