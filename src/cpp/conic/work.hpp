#pragma once

namespace vscopf::detail {

// Seconds that one block costs the native solver in one iteration.
constexpr double block_work(double order) {
  const double square = order * order;
  return 1e-9 * (100 * square + 100 * square * order + 6 * square * square);
}

}  // namespace vscopf::detail
