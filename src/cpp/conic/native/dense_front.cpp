#include "conic/native/dense_front.hpp"

#include <algorithm>

#include "conic/native/lanes.hpp"

namespace vscopf::detail::native {
namespace {

constexpr int kPanel = 96, kStrip = 8;  // pivots between two updates of all, or of a panel
constexpr int kTileRows = 3 * kLanes, kTileColumns = 4;
constexpr int kTaskRows = 8 * kTileRows;

// Left-looking, on columns that all earlier strips have updated. Also updates the columns up to
// `reach`, which spares a small front the packing of a blocked update.
VSCOPF_INLINE void eliminate_strip(const Front& front, int first, int end, int reach,
                                   const signed char* signs, Regularisation shift) {
  const int n = front.order;
  double* __restrict magnitudes = front.magnitudes();
  for (int j = first; j < reach; ++j) {
    double* __restrict column = front.column(j);
    for (int p = first; p < std::min(j, end); ++p) {
      const double* __restrict earlier = front.column(p);
      const double weight = earlier[j] * earlier[p];
      for (int i = j; i < n; ++i) column[i] -= weight * earlier[i];
    }
    if (j >= end) continue;
    // A pivot of the wrong sign is rounding error, and its size the best measure of that error.
    const double size = std::abs(column[j]) + shift.relative * magnitudes[j];
    column[j] = signs[j] * (size > 0 && signs[j] < 0 ? size : size + shift.absolute);
    const double inverse = 1 / column[j];
    for (int i = j + 1; i < n; ++i) {
      magnitudes[i] += std::abs(column[i] * column[i] * inverse);
      column[i] *= inverse;
    }
  }
}

// Copies rows [from, to) of the pivot columns into slivers of kWidth rows, padded with zeros.
template <int kWidth>
VSCOPF_INLINE void pack(const Front& front, int first, int end, int from, int to, bool times_pivot,
                        double* __restrict out) {
  for (int row = from; row < to; row += kWidth) {
    for (int p = first; p < end; ++p, out += kWidth) {
      const double* __restrict column = front.column(p) + row;
      const double weight = times_pivot ? front.column(p)[p] : 1;
      if (row + kWidth <= to) {
        for (int i = 0; i < kWidth; i += kLanes) store(out + i, weight * load(column + i));
      } else {
        for (int i = 0; i < kWidth; ++i) out[i] = row + i < to ? weight * column[i] : 0;
      }
    }
  }
}

VSCOPF_INLINE void subtract_tile(const Front& front, int row, int column, int columns, int depth,
                                 const double* left, const double* right) {
  Lanes sums[kTileColumns][3] = {};
  for (int p = 0; p < depth; ++p, left += kTileRows, right += kTileColumns) {
    const Lanes a = load(left), b = load(left + kLanes), c = load(left + 2 * kLanes);
    for (int j = 0; j < kTileColumns; ++j) {
      sums[j][0] += right[j] * a;
      sums[j][1] += right[j] * b;
      sums[j][2] += right[j] * c;
    }
  }
  const int rows = front.order - row;
  if (rows >= kTileRows && columns >= kTileColumns) {
    for (int j = 0; j < kTileColumns; ++j) {
      double* out = front.column(column + j) + row;
      for (int i = 0; i < 3; ++i) store(out + kLanes * i, load(out + kLanes * i) - sums[j][i]);
    }
    return;
  }
  double edge[kTileColumns][kTileRows];
  for (int j = 0; j < kTileColumns; ++j) {
    for (int i = 0; i < 3; ++i) store(edge[j] + kLanes * i, sums[j][i]);
  }
  for (int j = 0; j < std::min(columns, kTileColumns); ++j) {
    for (int i = 0; i < std::min(rows, kTileRows); ++i)
      front.column(column + j)[row + i] -= edge[j][i];
  }
}

// Subtracts L D Lᵀ of the pivots [first, end) from the columns [end, reach). Tiles on the diagonal
// also write above it, where nothing is read.
void update(const Front& front, int first, int end, int reach, double* scratch, ThreadPool* pool) {
  if (end >= reach) return;
  const int n = front.order, depth = end - first;
  double* right = scratch;
  double* left = scratch + static_cast<std::size_t>(reach - end + kTileColumns) * depth;
  vectorised([&]()
                 VSCOPF_KERNEL { pack<kTileColumns>(front, first, end, end, reach, true, right); });
  const int tasks = (n - end + kTaskRows - 1) / kTaskRows;
  const auto task = [&](int index, int) {
    const int from = end + (tasks - 1 - index) * kTaskRows, to = std::min(from + kTaskRows, n);
    vectorised([&]() VSCOPF_KERNEL {
      pack<kTileRows>(front, first, end, from, to, false, left + (from - end) * depth);
      for (int column = end; column < std::min(reach, to); column += kTileColumns) {
        const int diagonal = end + (column - end) / kTileRows * kTileRows;
        for (int row = std::max(from, diagonal); row < to; row += kTileRows) {
          subtract_tile(front, row, column, reach - column, depth, left + (row - end) * depth,
                        right + (column - end) * depth);
        }
      }
    });
  };
  if (pool) return pool->run(tasks, task);
  for (int index = 0; index < tasks; ++index) task(index, 0);
}

}  // namespace

std::size_t elimination_scratch(int order) {
  return static_cast<std::size_t>(2 * order + kTileRows + kTileColumns) * kPanel;
}

void eliminate(const Front& front, int pivots, const signed char* signs, Regularisation shift,
               double* scratch, ThreadPool* pool) {
  const auto strip = [&](int first, int end, int reach) {
    vectorised([&]() VSCOPF_KERNEL { eliminate_strip(front, first, end, reach, signs, shift); });
  };
  if (front.order <= 10 || pivots == 1) return strip(0, pivots, front.order);
  for (int panel = 0; panel < pivots; panel += kPanel) {
    const int panel_end = std::min(panel + kPanel, pivots);
    for (int first = panel; first < panel_end; first += kStrip) {
      const int end = std::min(first + kStrip, panel_end);
      strip(first, end, end);
      update(front, first, end, panel_end, scratch, pool);
    }
    update(front, panel, panel_end, front.order, scratch, pool);
  }
}

}  // namespace vscopf::detail::native
