#pragma once

#include "vscopf/network.hpp"

namespace vscopf {

struct PowerFlowOptions {
  /// Turn a PV bus into a PQ bus once its generators reach a reactive limit. The slack has none.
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

/// Newton's method from the case's own voltages, outputs and set points.
/// Throws `OptionError`, or `CaseError` for a voltage set point that is not positive.
PowerFlow power_flow(const Network& network, const PowerFlowOptions& options = {});

}  // namespace vscopf
