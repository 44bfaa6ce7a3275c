// Dense LDLᵀ of the leading columns of one front.
#pragma once

#include <cstddef>

#include "linalg/thread_pool.hpp"

namespace vscopf::detail {

// The lower triangle of an order × order matrix, by columns, and after it one more column: for each
// diagonal entry, the total size of what has been subtracted from it, the scale of its rounding.
struct Front {
  static std::size_t storage(std::size_t order) { return order * (order + 1); }
  double* column(int j) const { return values + static_cast<std::size_t>(j) * order; }
  double* magnitudes() const { return column(order); }

  double* values;
  int order;
};

struct Regularisation {
  double absolute = 0;
  double relative = 0;  // to the pivot's magnitude
};

std::size_t elimination_scratch(int order);

// Leaves D on the diagonal and L below it in the first `pivots` columns, and the Schur complement
// in the rest. Pivots are moved towards `signs`. With a pool, large updates run in parallel.
void eliminate(const Front& front, int pivots, const signed char* signs, Regularisation shift,
               double* scratch, ThreadPool* pool);

}  // namespace vscopf::detail
