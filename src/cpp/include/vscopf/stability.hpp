#pragma once

#include "vscopf/network.hpp"

namespace vscopf {

/// The power flow Jacobian in rectangular coordinates, per unit, at one voltage for each bus row.
/// Over the energised buses that are not slack, rows are P, then Q (|V|² at a PV bus), and columns
/// are Re V, then Im V.
Eigen::SparseMatrix<double> jacobian(const Network& network, const Eigen::VectorXcd& voltage);

/// The smallest singular value of `jacobian`: 0 if it is singular, infinite if it is empty.
double sigma_min(const Network& network, const Eigen::VectorXcd& voltage);

}  // namespace vscopf
