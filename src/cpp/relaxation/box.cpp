#include "relaxation/box.hpp"

#include <algorithm>
#include <cmath>

namespace vscopf::detail {
namespace {

bool unbounded(Range range) { return std::isinf(range.lower) || std::isinf(range.upper); }

void tighten_by_equalities(const LinearForm& form, std::vector<Range>& box) {
  for (int row = 0; row < form.rows.rows(); ++row) {
    const double value = form.ranges[row].lower;
    if (value != form.ranges[row].upper) continue;
    for (SparseRows::InnerIterator entry(form.rows, row); entry; ++entry) {
      Range& range = box[entry.index()];
      if (!unbounded(range)) continue;
      const Range rest = row_range(form.rows, row, box, entry.index());
      const auto [lower, upper] =
          std::minmax({(value - rest.lower) / entry.value(), (value - rest.upper) / entry.value()});
      if (std::isinf(range.lower)) range.lower = std::min(lower, range.upper);
      if (std::isinf(range.upper)) range.upper = std::max(upper, range.lower);
    }
  }
}

// Unlimited outputs at one bus can cancel each other, so the balance bounds only their sum. If
// they cost the same and are in no other row, some optimal point has no such cancellation.
void bound_interchangeable_outputs(const LinearForm& form, std::vector<Range>& box) {
  std::vector<int> uses(box.size());
  for (int k = 0; k < form.rows.nonZeros(); ++k) ++uses[form.rows.innerIndexPtr()[k]];
  for (int row = 0; row < form.rows.rows(); ++row) {
    if (form.ranges[row].lower != form.ranges[row].upper) continue;
    std::vector<int> open;
    double reach = std::abs(form.ranges[row].lower);
    for (SparseRows::InnerIterator entry(form.rows, row); entry; ++entry) {
      const Range range = box[entry.index()];
      if (unbounded(range)) open.push_back(entry.index());
      for (const double end : {range.lower, range.upper}) {
        if (std::isfinite(end)) reach += std::abs(entry.value() * end);
      }
    }
    if (!std::all_of(open.begin(), open.end(), [&](int column) {
          const Control& control = form.columns[column];
          return control.site.node >= 0 && uses[column] == 1 && form.rows.coeff(row, column) == 1 &&
                 control.quadratic == 0 && control.linear == form.columns[open[0]].linear;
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

std::vector<Range> enclosing_box(const LinearForm& form, const std::vector<CostLevel>& levels) {
  std::vector<Range> box;
  for (const Control& column : form.columns) box.push_back(column.limits);

  // Again and again, since a DC line's loss and a link come after the balance of their buses.
  for (int pass = 0; pass < 3; ++pass) tighten_by_equalities(form, box);
  bound_interchangeable_outputs(form, box);

  for (const CostLevel& level : levels) {
    const Range output = box[form.column(level.output)];
    if (unbounded(output)) continue;
    const Cost::Line line = level.cost.lines.front();
    const double lowest =
        line.intercept + std::min(line.slope * output.lower, line.slope * output.upper);
    const double highest =
        std::max(level.cost.highest_line(output.lower), level.cost.highest_line(output.upper));
    box[form.column(level.level)] = {lowest / level.scale, highest / level.scale};
  }
  return box;
}

}  // namespace vscopf::detail
