#include "linalg/dense_front.hpp"

#include <algorithm>

#include "linalg/lanes.hpp"

namespace vscopf::detail {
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

// One column of a tile. Named members, unlike an array, stay in registers.
struct TileColumn {
  VSCOPF_INLINE void add(const TileColumn& left, double right) {
    top += right * left.top;
    middle += right * left.middle;
    bottom += right * left.bottom;
  }

  VSCOPF_INLINE void subtract_from(double* out, int rows) const {
    if (rows >= kTileRows) {
      store(out, load(out) - top);
      store(out + kLanes, load(out + kLanes) - middle);
      store(out + 2 * kLanes, load(out + 2 * kLanes) - bottom);
      return;
    }
    double values[kTileRows];
    store(values, top);
    store(values + kLanes, middle);
    store(values + 2 * kLanes, bottom);
    for (int i = 0; i < rows; ++i) out[i] -= values[i];
  }

  Lanes top, middle, bottom;
};

VSCOPF_INLINE void subtract_tile(const Front& front, int row, int column, int columns, int depth,
                                 const double* left, const double* right) {
  double* out = front.column(column) + row;
  const int n = front.order, rows = n - row;
  for (int j = 0; j < std::min(columns, kTileColumns); ++j) {
    prefetch(out + j * n);
    prefetch(out + j * n + std::min(rows, kTileRows) - 1);
  }
  TileColumn first{}, second{}, third{}, fourth{};
  for (int p = 0; p < depth; ++p, left += kTileRows, right += kTileColumns) {
    const TileColumn sliver{load(left), load(left + kLanes), load(left + 2 * kLanes)};
    first.add(sliver, right[0]);
    second.add(sliver, right[1]);
    third.add(sliver, right[2]);
    fourth.add(sliver, right[3]);
  }
  first.subtract_from(out, rows);
  if (columns > 1) second.subtract_from(out + n, rows);
  if (columns > 2) third.subtract_from(out + 2 * n, rows);
  if (columns > 3) fourth.subtract_from(out + 3 * n, rows);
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

}  // namespace vscopf::detail
