#include "case/value.hpp"

#include <algorithm>
#include <cmath>

#include "case/lexer.hpp"
#include "support/text.hpp"

namespace vscopf::detail {

std::string Value::shape() const { return text(rows, "-by-", cols); }

void Value::require_numeric() const {
  if (!numeric()) throw ScriptError{"found text or cells where numbers are needed"};
}

double Value::as_scalar() const {
  require_numeric();
  if (size() != 1) throw ScriptError{"found a " + shape() + " matrix where one number is needed"};
  return numbers[0];
}

bool Value::is_true() const {
  require_numeric();
  for (const double number : numbers) {
    if (std::isnan(number)) throw ScriptError{"NaN is neither true nor false"};
  }
  return size() > 0 && std::count(numbers.begin(), numbers.end(), 0.0) == 0;
}

void Budget::spend(double count) {
  spent_ += count;
  if (!(spent_ <= static_cast<double>(limit_))) {
    throw ScriptError{text("the statements compute more than ", limit_,
                           " numbers, the limit for a file of this size")};
  }
}

Value Budget::zeros(double rows, double cols) {
  // An empty matrix can still be long, and be looped over.
  spend(std::max(rows, 1.0) * std::max(cols, 1.0));
  Value value;
  value.rows = static_cast<std::size_t>(rows);
  value.cols = static_cast<std::size_t>(cols);
  value.numbers.resize(value.size());
  return value;
}

Value Budget::copy(const Value& value) {
  spend(value.numbers.size());
  for (const auto& entry : value.texts) spend((sizeof entry + entry.size()) / sizeof(double));
  return value;
}

}  // namespace vscopf::detail
