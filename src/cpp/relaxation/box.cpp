#include "relaxation/box.hpp"

#include <algorithm>
#include <cmath>

namespace vscopf::detail {
namespace {

bool unbounded(Range range) { return std::isinf(range.lower) || std::isinf(range.upper); }

void tighten_by_equalities(const OpfModel& model, std::vector<Range>& box) {
  for (int row = 0; row < model.rows.rows(); ++row) {
    const double value = model.ranges[row].lower;
    if (value != model.ranges[row].upper) continue;
    for (SparseRows::InnerIterator entry(model.rows, row); entry; ++entry) {
      Range& range = box[entry.index()];
      if (!unbounded(range)) continue;
      const Range rest = row_range(model.rows, row, box, entry.index());
      const auto [lower, upper] =
          std::minmax({(value - rest.lower) / entry.value(), (value - rest.upper) / entry.value()});
      if (std::isinf(range.lower)) range.lower = std::min(lower, range.upper);
      if (std::isinf(range.upper)) range.upper = std::max(upper, range.lower);
    }
  }
}

// Unlimited outputs at one bus can cancel each other, so the balance bounds only their sum. If
// they cost the same and are in no other row, some optimal point has no such cancellation.
void bound_interchangeable_outputs(const Grid& grid, const OpfModel& model,
                                   std::vector<Range>& box) {
  std::vector<int> uses(box.size());
  for (int k = 0; k < model.rows.nonZeros(); ++k) ++uses[model.rows.innerIndexPtr()[k]];
  const int first = model.pattern.size();
  for (int row = 0; row < 2 * count(grid.buses); ++row) {
    std::vector<int> open;
    double reach = std::abs(model.ranges[row].lower);
    for (SparseRows::InnerIterator entry(model.rows, row); entry; ++entry) {
      const Range range = box[entry.index()];
      if (unbounded(range)) open.push_back(entry.index());
      for (const double end : {range.lower, range.upper}) {
        if (std::isfinite(end)) reach += std::abs(entry.value() * end);
      }
    }
    if (!std::all_of(open.begin(), open.end(), [&](int column) {
          return column >= first && uses[column] == 1 &&
                 model.controls[column - first].quadratic == 0 &&
                 model.controls[column - first].linear == model.controls[open[0] - first].linear;
        })) {
      continue;
    }
    for (const int column : open) {
      box[column] = {std::max(box[column].lower, -reach), std::min(box[column].upper, reach)};
    }
  }
}

}  // namespace

Range row_range(const SparseRows& rows, int row, const std::vector<Range>& box, int except) {
  Range sum{0, 0};
  for (SparseRows::InnerIterator entry(rows, row); entry; ++entry) {
    if (entry.index() == except || entry.value() == 0) continue;
    const Range range = box[entry.index()];
    sum.lower += entry.value() * (entry.value() > 0 ? range.lower : range.upper);
    sum.upper += entry.value() * (entry.value() > 0 ? range.upper : range.lower);
  }
  return sum;
}

std::vector<Range> enclosing_box(const Grid& grid, const OpfModel& model) {
  std::vector<Range> box;
  for (const Bus& bus : grid.buses) {
    box.push_back({std::pow(bus.magnitude.lower, 2), std::pow(bus.magnitude.upper, 2)});
  }
  for (const auto [low, high] : model.pattern.edges()) {
    const double largest = grid.buses[low].magnitude.upper * grid.buses[high].magnitude.upper;
    box.insert(box.end(), 2, {-largest, largest});
  }
  for (const Control& control : model.controls) box.push_back(control.limits);

  // Twice, since a DC line's loss equation comes after the balance of its buses.
  tighten_by_equalities(model, box);
  tighten_by_equalities(model, box);
  bound_interchangeable_outputs(grid, model, box);

  for (const CostLevel& level : model.levels) {
    const Range output = box[model.pattern.size() + level.output];
    if (unbounded(output)) continue;
    const Cost::Line line = level.cost.lines.front();
    const double lowest =
        line.intercept + std::min(line.slope * output.lower, line.slope * output.upper);
    const double highest =
        std::max(level.cost.highest_line(output.lower), level.cost.highest_line(output.upper));
    box[model.pattern.size() + level.control] = {lowest / level.scale, highest / level.scale};
  }
  return box;
}

}  // namespace vscopf::detail
