#include <algorithm>
#include <cmath>
#include <limits>

#include "case/lexer.hpp"
#include "case/value.hpp"
#include "support/text.hpp"

namespace vscopf::detail {
namespace {

bool truth(double x) {
  if (std::isnan(x)) throw ScriptError{"NaN is neither true nor false"};
  return x != 0;
}

double power(double x, double y) {
  if (x < 0 && std::floor(y) < y) throw ScriptError{"a power has a complex result"};
  return std::pow(x, y);
}

struct Operator {
  std::string_view symbol;
  Value::Kind result;
  double (*apply)(double, double);
};

constexpr Operator kOperators[] = {
    {"+", Value::kNumbers, [](double x, double y) { return x + y; }},
    {"-", Value::kNumbers, [](double x, double y) { return x - y; }},
    {".*", Value::kNumbers, [](double x, double y) { return x * y; }},
    {"./", Value::kNumbers, [](double x, double y) { return x / y; }},
    {".^", Value::kNumbers, power},
    {"==", Value::kLogical, [](double x, double y) -> double { return x == y; }},
    {"~=", Value::kLogical, [](double x, double y) -> double { return x != y; }},
    {"<", Value::kLogical, [](double x, double y) -> double { return x < y; }},
    {"<=", Value::kLogical, [](double x, double y) -> double { return x <= y; }},
    {">", Value::kLogical, [](double x, double y) -> double { return x > y; }},
    {">=", Value::kLogical, [](double x, double y) -> double { return x >= y; }},
    {"&", Value::kLogical, [](double x, double y) -> double { return truth(x) && truth(y); }},
    {"|", Value::kLogical, [](double x, double y) -> double { return truth(x) || truth(y); }},
};

// The element-wise operator that `symbol` amounts to for these operands, if there is one.
std::string_view elementwise(std::string_view symbol, bool left_scalar, bool right_scalar) {
  if (symbol == "*" && (left_scalar || right_scalar)) return ".*";
  if (symbol == "/" && right_scalar) return "./";
  if (left_scalar && right_scalar) {
    if (symbol == "^") return ".^";
    if (symbol == "&&" || symbol == "||") return symbol.substr(1);
  }
  return symbol == "!=" ? "~=" : symbol;
}

}  // namespace

Value apply_unary(std::string_view symbol, Value operand, Budget& budget) {
  operand.require_numeric();
  budget.spend(operand.size());
  const bool logical = symbol == "~" || symbol == "!";
  const double sign = symbol == "-" ? -1 : 1;
  for (double& x : operand.numbers) x = logical ? !truth(x) : sign * x;
  operand.kind = logical ? Value::kLogical : Value::kNumbers;
  return operand;
}

Value apply_binary(std::string_view symbol, const Value& left, const Value& right, Budget& budget) {
  left.require_numeric();
  right.require_numeric();
  const auto wanted = elementwise(symbol, left.size() == 1, right.size() == 1);
  const auto found = std::find_if(std::begin(kOperators), std::end(kOperators),
                                  [&](const Operator& known) { return known.symbol == wanted; });
  const auto fits = [](std::size_t a, std::size_t b) { return a == b || a == 1 || b == 1; };
  if (found == std::end(kOperators) || !fits(left.rows, right.rows) ||
      !fits(left.cols, right.cols)) {
    throw ScriptError{text("cannot apply `", symbol, "` element by element to a ", left.shape(),
                           " and a ", right.shape(), " matrix")};
  }
  Value out = budget.zeros(left.rows == 1 ? right.rows : left.rows,
                           left.cols == 1 ? right.cols : left.cols);
  out.kind = found->result;
  for (std::size_t i = 0; i < out.rows; ++i) {
    for (std::size_t j = 0; j < out.cols; ++j) {
      out.numbers[i * out.cols + j] =
          found->apply(left.numbers[i % left.rows * left.cols + j % left.cols],
                       right.numbers[i % right.rows * right.cols + j % right.cols]);
    }
  }
  return out;
}

Value transposed(const Value& value, Budget& budget) {
  Value out = budget.copy(value);
  std::swap(out.rows, out.cols);
  for (std::size_t k = 0; k < value.size(); ++k) {
    const std::size_t to = k % value.cols * value.rows + k / value.cols;
    if (value.numeric()) {
      out.numbers[to] = value.numbers[k];
    } else {
      out.texts[to] = value.texts[k];
    }
  }
  return out;
}

Value range(double first, double step, double last, Budget& budget) {
  if (!std::isfinite(first) || !std::isfinite(step) || !std::isfinite(last)) {
    throw ScriptError{"a range needs finite numbers"};
  }
  // The slack keeps the last point of 0:0.1:0.3.
  const double slack = 1 + 4 * std::numeric_limits<double>::epsilon();
  const double count = step == 0 ? 0 : std::floor((last - first) / step * slack) + 1;
  Value out = budget.zeros(1, std::max(count, 0.0));
  for (std::size_t i = 0; i < out.cols; ++i) out.numbers[i] = first + i * step;
  return out;
}

}  // namespace vscopf::detail
