#include "vscopf/stability.hpp"

#include "stability/jacobian.hpp"
#include "stability/triplets.hpp"

namespace vscopf {

Eigen::SparseMatrix<double> jacobian(const Network& network, const Eigen::VectorXcd& voltage) {
  return detail::stability_jacobian(network.grid(), detail::to_buses(network.grid(), voltage));
}

double sigma_min(const Network& network, const Eigen::VectorXcd& voltage) {
  return detail::smallest_singular_value(jacobian(network, voltage));
}

}  // namespace vscopf
