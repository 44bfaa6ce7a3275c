#include "case/literal.hpp"

#include "case/lexer.hpp"
#include "support/text.hpp"

namespace vscopf::detail {

void Literal::add(Value element, int line) {
  if (row_width_ == 0) row_line_ = line;
  if (cells_) return add_cell(std::move(element));
  if (element.size() == 0) return;
  if (element.numeric() ? !value_.texts.empty() : any_number_) {
    throw ScriptError{text("row ", value_.rows + 1, " mixes text and numbers"), line};
  }
  if (element.numeric()) return add_block(element);
  if (element.kind != Value::kTexts || element.size() != 1) {
    throw ScriptError{"cell arrays cannot be joined", line};
  }
  // Texts side by side join into one, and rows of text make a list.
  if (row_width_ == 0) value_.texts.emplace_back();
  value_.texts.back() += element.texts[0];
  row_height_ = row_width_ = 1;
}

// Only the text of a cell array is ever used, so other cells keep just their place.
void Literal::add_cell(Value element) {
  any_number_ |= element.kind != Value::kTexts;
  if (element.size() != 1) {
    value_.texts.emplace_back();
  } else if (element.numeric()) {
    value_.texts.push_back(text(element.numbers[0]));
  } else {
    value_.texts.push_back(std::move(element.texts[0]));
  }
  row_height_ = 1;
  ++row_width_;
}

void Literal::add_block(const Value& element) {
  if (row_width_ > 0 && element.rows != row_height_) {
    throw ScriptError{text("cannot put ", element.rows, " rows beside ", row_height_), row_line_};
  }
  any_number_ = true;
  all_logical_ &= element.kind == Value::kLogical;
  row_height_ = element.rows;
  row_width_ += element.cols;
  for (std::size_t j = 0; j < element.cols; ++j) {
    for (std::size_t i = 0; i < element.rows; ++i) {
      row_.push_back(element.numbers[i * element.cols + j]);
    }
  }
}

void Literal::end_row() {
  if (row_width_ == 0) return;
  if (value_.rows == 0) {
    first_line_ = row_line_;
    value_.cols = row_width_;
  } else if (row_width_ != value_.cols) {
    throw ScriptError{text("row ", value_.rows + 1, " has ", row_width_,
                           " columns, but row 1 (line ", first_line_, ") has ", value_.cols),
                      row_line_};
  }
  for (std::size_t i = 0; i < row_height_; ++i) {
    for (std::size_t k = i; k < row_.size(); k += row_height_) value_.numbers.push_back(row_[k]);
  }
  value_.rows += row_height_;
  row_width_ = 0;
  row_.clear();
}

Value Literal::finish() {
  end_row();
  if (!value_.texts.empty()) {
    value_.kind = any_number_ ? Value::kMixedCells : Value::kTexts;
  } else if (any_number_ && all_logical_) {
    value_.kind = Value::kLogical;
  }
  return std::move(value_);
}

}  // namespace vscopf::detail
