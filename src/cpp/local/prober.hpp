// Which directions a round of refinement probes. Each one costs a copy of the power flow.
#pragma once

#include "local/local_solver.hpp"

namespace vscopf::detail {

struct ProbeSettings {
  int most_lowest = 6, most_probes = 10, most_followed = 3, most_older = 2;
  double near = 1.05;   // singular values within this factor of the level are probed
  double apart = 1.01;  // those that are followed must lie this far below the next
  double negligible = 1e-4;
};

// Remembers the directions that mattered in earlier rounds, so that rounds do not cycle.
class Prober {
 public:
  Prober(const Grid& grid, const SigmaReading& start, const ProbeSettings& settings);

  // The lowest left singular vectors: followed if a few stand apart from the rest, and otherwise
  // fixed, together with the remembered directions.
  Probes choose(const ComplexVector& voltage, double level, bool may_follow) const;

  // Keeps what bound at `found`; more if rounds gain little, or if it is not moved to.
  void learn(const ComplexVector& voltage, const SigmaReading& found, bool slow, bool rejected);

 private:
  std::vector<Vector> binding_directions(const SigmaReading& reading) const;

  const Grid& grid_;
  ProbeSettings settings_;
  std::vector<Vector> recent_, older_;
};

}  // namespace vscopf::detail
