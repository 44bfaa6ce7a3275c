#include "network/cost.hpp"

#include <algorithm>

#include "case/columns.hpp"
#include "linalg/algebra.hpp"
#include "network/table_row.hpp"

namespace vscopf::detail {
namespace {

// A point this far above the convex hull, as a share of its own cost, is put down to rounding.
constexpr double kRoundingDent = 1e-5;

struct Point {
  double x, y;
};

Cost::Line through(Point a, Point b) {
  const double slope = (b.y - a.y) / (b.x - a.x);
  return {slope, a.y - slope * a.x};
}

Cost polynomial(const TableRow& row, int terms, double base_mva) {
  const auto coefficient = [&](int power) {
    return power < terms ? row.finite(column::cost::kData + terms - 1 - power, "a coefficient") : 0;
  };
  for (int power = terms - 1; power > 2; --power) {
    if (coefficient(power) != 0) {
      row.refuse("the cost is a polynomial of degree ", power, power == 3 ? " (cubic)" : "",
                 "; at most 2 is supported");
    }
  }
  if (coefficient(2) < 0) {
    row.refuse("the cost is not convex: its quadratic coefficient is ", coefficient(2));
  }
  return {coefficient(2) * base_mva * base_mva, coefficient(1) * base_mva, coefficient(0), {}};
}

Cost piecewise_linear(const TableRow& row, int size, double base_mva) {
  std::vector<Point> points;
  for (int k = 0; k < size; ++k) {
    points.push_back({row.finite(column::cost::kData + 2 * k, "a point's output") / base_mva,
                      row.finite(column::cost::kData + 2 * k + 1, "a point's cost")});
  }
  std::vector<Point> hull;
  for (const Point& point : points) {
    if (!hull.empty() && point.x <= hull.back().x) {
      const double step = std::abs(point.y - hull.back().y);
      if (point.x == hull.back().x && step <= kRoundingDent * std::abs(point.y)) continue;
      row.refuse("the cost's points must rise in output, and do not at ", point.x * base_mva);
    }
    while (hull.size() > 1 &&
           through(hull[hull.size() - 2], hull.back()).slope >= through(hull.back(), point).slope) {
      hull.pop_back();
    }
    hull.push_back(point);
  }
  if (hull.size() < 2) return {0, 0, hull.empty() ? 0 : hull[0].y, {}};
  Cost cost;
  for (int k = 1; k < count(hull); ++k) cost.lines.push_back(through(hull[k - 1], hull[k]));
  int end = 1;  // of the hull's side that spans the point
  for (const Point& point : points) {
    while (hull[end].x < point.x) ++end;
    const Point left = hull[end - 1];
    const double rise = (hull[end].y - left.y) * ((point.x - left.x) / (hull[end].x - left.x));
    if (point.y - left.y - rise > kRoundingDent * std::abs(point.y) + 1e-12 * std::abs(rise)) {
      row.refuse("the piecewise-linear cost is not convex at output ", point.x * base_mva);
    }
  }
  if (cost.lines.size() == 1) return {0, cost.lines[0].slope, cost.lines[0].intercept, {}};
  return cost;
}

}  // namespace

double Cost::highest_line(double output) const {
  double highest = lines.empty() ? 0 : -kInfinity;
  for (const Line& line : lines) {
    highest = std::max(highest, line.intercept + (line.slope == 0 ? 0 : line.slope * output));
  }
  return highest;
}

double Cost::at(double output) const {
  return (quadratic * output + linear) * output + constant + highest_line(output);
}

Cost Cost::of_negated_output() const {
  Cost mirrored = *this;
  mirrored.linear = -linear;
  for (Line& line : mirrored.lines) line.slope = -line.slope;
  return mirrored;
}

Cost read_cost(const TableRow& row, double base_mva) {
  if (row.width() < column::cost::kData) {
    row.refuse("it has ", row.width(), " columns, and needs at least 4");
  }
  const auto model = row.integer(column::cost::kModel, "MODEL");
  if (model != 1 && model != 2) {
    row.refuse("MODEL is ", model, "; it must be 1 (piecewise linear) or 2 (polynomial)");
  }
  const auto size = row.integer(column::cost::kCount, "NCOST");
  if (size < 0 || column::cost::kData + (model == 1 ? 2 : 1) * size > row.width()) {
    row.refuse("NCOST is ", size, ", which does not fit the row's ", row.width(), " columns");
  }
  return model == 1 ? piecewise_linear(row, static_cast<int>(size), base_mva)
                    : polynomial(row, static_cast<int>(size), base_mva);
}

}  // namespace vscopf::detail
