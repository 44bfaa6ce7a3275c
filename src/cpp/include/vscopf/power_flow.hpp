#pragma once

#include "vscopf/network.hpp"

namespace vscopf {

struct PowerFlowOptions {
  /// Hold a PV bus's generators at a reactive limit that they reach, until its voltage is back at
  /// the set point. The slack has no limit.
  bool reactive_limits = false;
  /// The largest power mismatch accepted, per unit.
  double tolerance = 1e-8;
  /// Of Newton's method; counted afresh after buses reach their reactive limits.
  int max_iterations = 30;
};

/// Vectors have one entry for each row of the case. Unless `converged`, they are the last iterate.
struct PowerFlow {
  bool converged;
  int iterations;
  Eigen::VectorXcd voltage;
  Eigen::VectorXd pg_mw, qg_mvar;
  double loss_mw;  ///< In the branches.
};

/// Newton's method with the case's own outputs and set points: from its voltages, and from better
/// starts if those fail. A collapsed root does not count as `converged`.
/// Throws `OptionError`, or `CaseError` for a voltage set point that is not positive.
PowerFlow power_flow(const Network& network, const PowerFlowOptions& options = {});

}  // namespace vscopf
