#include <algorithm>
#include <cmath>
#include <limits>

#include "case/lexer.hpp"
#include "case/value.hpp"
#include "support/text.hpp"

namespace vscopf::detail {
namespace {

using Double = std::numeric_limits<double>;

struct Constant {
  std::string_view name;
  double number;
  Value::Kind kind = Value::kNumbers;
};

constexpr Constant kConstants[] = {
    {"pi", 3.141592653589793},    {"eps", Double::epsilon()},    {"Inf", Double::infinity()},
    {"inf", Double::infinity()},  {"NaN", Double::quiet_NaN()},  {"nan", Double::quiet_NaN()},
    {"true", 1, Value::kLogical}, {"false", 0, Value::kLogical},
};

struct Elementwise {
  std::string_view name;
  double (*apply)(double);
  Value::Kind kind = Value::kNumbers;
};

constexpr Elementwise kElementwise[] = {
    {"sin", [](double x) { return std::sin(x); }},
    {"cos", [](double x) { return std::cos(x); }},
    {"tan", [](double x) { return std::tan(x); }},
    {"asin", [](double x) { return std::asin(x); }},
    {"acos", [](double x) { return std::acos(x); }},
    {"atan", [](double x) { return std::atan(x); }},
    {"sqrt", [](double x) { return std::sqrt(x); }},
    {"exp", [](double x) { return std::exp(x); }},
    {"log", [](double x) { return std::log(x); }},
    {"abs", [](double x) { return std::abs(x); }},
    {"isinf", [](double x) -> double { return std::isinf(x); }, Value::kLogical},
    {"isnan", [](double x) -> double { return std::isnan(x); }, Value::kLogical},
};

template <typename Entry, std::size_t kCount>
const Entry* find(const Entry (&entries)[kCount], std::string_view name) {
  for (const Entry& entry : entries) {
    if (entry.name == name) return &entry;
  }
  return nullptr;
}

Value map(const Elementwise& function, Value value, Budget& budget) {
  value.require_numeric();
  budget.spend(value.size());
  for (double& x : value.numbers) {
    const double y = function.apply(x);
    if (std::isnan(y) && !std::isnan(x)) {
      throw ScriptError{text(function.name, "(", x, ") is not a real number")};
    }
    x = y;
  }
  value.kind = function.kind;
  return value;
}

Value filled(double number, double rows, double cols, Budget& budget) {
  if (rows != std::floor(rows) || cols != std::floor(cols)) {
    throw ScriptError{"a size must be a whole number"};
  }
  Value out = budget.zeros(std::max(rows, 0.0), std::max(cols, 0.0));
  std::fill(out.numbers.begin(), out.numbers.end(), number);
  return out;
}

Value nonzero_positions(const Value& vector) {
  vector.require_numeric();
  Value out;
  for (std::size_t i = 0; i < vector.size(); ++i) {
    if (vector.numbers[i] != 0) out.numbers.push_back(i + 1.0);
  }
  out.rows = vector.rows == 1 ? 1 : out.numbers.size();
  out.cols = vector.rows == 1 ? out.numbers.size() : 1;
  return out;
}

}  // namespace

bool is_function(std::string_view name) {
  return find(kConstants, name) || find(kElementwise, name) || name == "zeros" || name == "ones" ||
         name == "size" || name == "find";
}

Value call_function(std::string_view name, std::vector<Value> arguments, Budget& budget) {
  const std::size_t count = arguments.size();
  if (const auto* constant = find(kConstants, name); constant && count == 0) {
    return Value::scalar(constant->number, constant->kind);
  }
  if (const auto* function = find(kElementwise, name); function && count == 1) {
    return map(*function, std::move(arguments[0]), budget);
  }
  if ((name == "zeros" || name == "ones") && (count == 1 || count == 2)) {
    return filled(name == "ones", arguments[0].as_scalar(), arguments.back().as_scalar(), budget);
  }
  if (name == "size" && count == 2 && arguments[0].numeric()) {
    if (arguments[1].as_scalar() == 1) return Value::scalar(arguments[0].rows);
    if (arguments[1].as_scalar() == 2) return Value::scalar(arguments[0].cols);
  }
  if (name == "find" && count == 1 && std::min(arguments[0].rows, arguments[0].cols) <= 1) {
    return nonzero_positions(arguments[0]);
  }
  throw ScriptError{text("`", name, "` is not evaluated with these arguments")};
}

}  // namespace vscopf::detail
