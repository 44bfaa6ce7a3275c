// The relaxations of one problem, on each kind of cliques, each assembled when first needed.
#pragma once

#include <array>

#include "conic/native/solver.hpp"
#include "relaxation/rounds.hpp"
#include "support/monitor.hpp"

namespace vscopf::detail {

struct ConicBackend {
  ConicSolver solve;
  // The seconds that blocks of these orders would take. Throws SolverError if they would not fit
  // in memory.
  std::function<double(const std::vector<int>&)> predict;
};

// The time limit counts from now, over all solves.
ConicBackend native_backend(const native::Settings& settings);

class Relaxations {
 public:
  // All three must outlive it.
  Relaxations(const Problem& problem, const ConicBackend& backend, const Monitor& monitor)
      : problem_(problem), backend_(backend), monitor_(monitor) {}

  const Decomposition& decomposition(Cliques kind);
  const ConicForm& assembled(Cliques kind);
  // Predicted; infinite if a round would not fit in memory.
  double round_seconds(Cliques kind);

  // Throws SolverError, before any large allocation, if memory would not suffice.
  Bound solve(const RoundSettings& settings);
  // One program with the relaxation's optimum. On a subspace, that takes solving it.
  ConicProgram program(double sigma, bool whole_lmi);

 private:
  const Problem& problem_;
  const ConicBackend& backend_;
  const Monitor& monitor_;
  std::array<std::optional<Decomposition>, 3> decompositions_;
  std::array<std::optional<ConicForm>, 3> assembled_;
};

}  // namespace vscopf::detail
