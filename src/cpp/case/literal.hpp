#pragma once

#include "case/value.hpp"

namespace vscopf::detail {

// Collects the elements between `[ ]` or `{ }` into one value. Faults throw ScriptError.
class Literal {
 public:
  explicit Literal(bool cells) : cells_(cells) {}

  void add(Value element, int line);
  void end_row();
  Value finish();

 private:
  void add_cell(Value element);
  void add_block(const Value& element);

  bool cells_;
  bool any_number_ = false;
  bool all_logical_ = true;
  int first_line_ = 0;
  int row_line_ = 0;
  std::size_t row_height_ = 0;  // Above 1 when matrices stand side by side.
  std::size_t row_width_ = 0;
  std::vector<double> row_;  // Column by column.
  Value value_;
};

}  // namespace vscopf::detail
