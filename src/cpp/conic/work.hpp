#pragma once

#include <vector>

namespace vscopf::detail {

// Seconds that one block costs the native solver in one iteration, fitted to timings: its cone
// operations, its element of the KKT matrix, and its share of the factorisation.
constexpr double block_work(double order) {
  const double square = order * order;
  return 1e-9 * square * (100 + 100 * order + 6 * square + 0.1 * square * square);
}

struct Prediction {
  double seconds = 0;
  double bytes = 0;
};

// For a native solve on one thread, from the orders of the blocks alone.
inline Prediction predict(const std::vector<int>& orders) {
  constexpr double kIterations = 40;
  Prediction total;
  for (const double order : orders) {
    const double square = order * order;
    total.seconds += kIterations * block_work(order);
    total.bytes += 1500 * square + 16 * square * square;
  }
  return total;
}

}  // namespace vscopf::detail
