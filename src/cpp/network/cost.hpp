#pragma once

#include <vector>

namespace vscopf::detail {

class TableRow;

// A convex cost in $/h of a per-unit output: a quadratic plus the highest of some lines.
struct Cost {
  struct Line {
    double slope, intercept;
  };
  double quadratic = 0;
  double linear = 0;
  double constant = 0;
  std::vector<Line> lines;

  double at(double output) const;
  double highest_line(double output) const;
  Cost of_negated_output() const;
};

// Reads a row of gencost or dclinecost. Throws CaseError unless it is convex and at most quadratic.
Cost read_cost(const TableRow& row, double base_mva);

}  // namespace vscopf::detail
