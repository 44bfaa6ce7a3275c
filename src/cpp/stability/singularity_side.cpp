#include "stability/singularity_side.hpp"

#include "stability/jacobian.hpp"
#include "support/sparse_lu.hpp"

namespace vscopf::detail {

int singularity_side(const Grid& grid, const ComplexVector& voltage) {
  const JacobianLayout layout(grid);
  if (layout.order() == 0) return 1;
  SparseLu lu;  // both Jacobians have one pattern, and so one ordering
  const auto sign = [&](const SparseColumns& jacobian) {
    return lu.factorize(jacobian) ? lu.determinant_sign() : 0;
  };
  // Without its row sums, Y draws no current at flat voltages.
  const ComplexVector flat = ComplexVector::Ones(count(grid.buses));
  const ComplexVector current = grid.admittance * flat;
  ComplexRows idle = grid.admittance;
  for (int bus = 0; bus < current.size(); ++bus) idle.coeffRef(bus, bus) -= current[bus];
  return sign(stability_jacobian(grid, voltage)) *
         sign(power_flow_jacobian(idle, layout, grid.jacobian_pv, flat));
}

}  // namespace vscopf::detail
