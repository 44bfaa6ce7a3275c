#include "linalg/minimum_degree.hpp"

#include <Eigen/OrderingMethods>
#include <algorithm>

#include "linalg/algebra.hpp"

namespace vscopf::detail {

std::vector<int> minimum_degree_order(int order, const int* starts, const int* rows) {
  Eigen::SparseMatrix<signed char> pattern(order, order);
  pattern.resizeNonZeros(starts[order]);
  std::copy_n(starts, order + 1, pattern.outerIndexPtr());
  std::copy_n(rows, starts[order], pattern.innerIndexPtr());
  std::fill_n(pattern.valuePtr(), starts[order], 1);
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> columns;
  Eigen::AMDOrdering<int>()(pattern, columns);
  return {columns.indices().data(), columns.indices().data() + order};
}

}  // namespace vscopf::detail
