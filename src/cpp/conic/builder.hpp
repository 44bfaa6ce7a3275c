#pragma once

#include "conic/program.hpp"
#include "linalg/row_builder.hpp"

namespace vscopf::detail {

// Writes a ConicProgram. Fill the open row of `equality` or `cone`, then end it.
class ProgramBuilder {
 public:
  RowBuilder<> equality;
  RowBuilder<> cone;

  int add_variable(double box_lower, double box_upper, double quadratic = 0, double linear = 0);
  void end_equality(double value);

  // Follow it with order² rows, in packed order.
  void begin_block(int order) { blocks_.push_back(order); }
  void end_cone_row(double offset);

  // lower ≤ row ≤ upper, where write(rows, sign) adds sign × the row. Equal ends make an equality.
  template <typename Write>
  void add_range(double lower, double upper, Write write) {
    if (lower == upper) {
      write(equality, 1.0);
      end_equality(lower);
      return;
    }
    for (const auto& [sign, end] : {std::pair{1.0, lower}, std::pair{-1.0, upper}}) {
      if (std::isinf(end)) continue;
      begin_block(1);
      write(cone, sign);
      end_cone_row(-sign * end);
    }
  }

  ConicProgram program(double constant) const;

 private:
  std::vector<double> box_lower_, box_upper_, quadratic_, linear_, b_, g_;
  std::vector<int> blocks_;
};

}  // namespace vscopf::detail
