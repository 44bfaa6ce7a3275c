#pragma once

#include "vscopf/network.hpp"

namespace vscopf {

/// The power into each end, for each row of a table. It is 0 for a row that is out of service.
struct BranchFlows {
  Eigen::VectorXd pf_mw, qf_mvar;  ///< At the from end.
  Eigen::VectorXd pt_mw, qt_mvar;  ///< At the to end.
};

/// For each branch row, at one voltage for each bus row. Throws `OptionError`.
BranchFlows branch_flows(const Network& network, const Eigen::VectorXcd& voltage);

}  // namespace vscopf
