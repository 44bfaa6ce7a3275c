#pragma once

#include <functional>
#include <limits>

#include "vscopf/network.hpp"

namespace vscopf {

struct RelaxationOptions {
  double sigma = 0;  ///< The threshold σ_c. 0 relaxes the plain optimal power flow.
  int threads = 0;   ///< 0 chooses. The result does not depend on it.
  double time_limit = std::numeric_limits<double>::infinity();  ///< Seconds.
  /// A solve predicted to need more bytes throws `SolverError` before it starts.
  double memory_limit = std::numeric_limits<double>::infinity();
  std::function<bool()> interrupted;  ///< Polled on the calling thread; true ends the solve.
};

enum class RelaxationStatus {
  kSolved,      ///< The LMI holds, and the checked bound is within 1e-5 of the objective.
  kInaccurate,  ///< Stopped short of that. `lower_bound` is still valid.
  kInfeasible,  ///< A checked certificate proves that no dispatch exists.
};

/// The optimum of the relaxation. It is not a dispatch: its true σ_min may be below σ_c.
/// The vectors are empty if there is no optimum to report.
struct Relaxation {
  RelaxationStatus status = RelaxationStatus::kInaccurate;
  double objective = 0;     ///< $/h.
  double lower_bound = 0;   ///< $/h, on every dispatch with σ_min ≥ σ_c; −∞ if none was proved.
  Eigen::VectorXd vm;       ///< √W_ii for each bus row.
  Eigen::VectorXd pg_mw;    ///< For each generator row.
  Eigen::VectorXd qg_mvar;  ///< For each generator row.
};

/// Solves the stability-constrained semidefinite relaxation with the native solver.
Relaxation relax(const Network& network, const RelaxationOptions& options = {});

}  // namespace vscopf
