// The values of the MATLAB subset, and what can be done with them. Faults throw ScriptError.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace vscopf::detail {

struct Value {
  enum Kind { kNumbers, kLogical, kTexts, kMixedCells };
  Kind kind = kNumbers;
  std::size_t rows = 0;
  std::size_t cols = 0;
  std::vector<double> numbers;     // Row by row, if numeric.
  std::vector<std::string> texts;  // Row by row, otherwise.
  int line = 0;                    // Of the statement that gave a variable this value.

  static Value scalar(double number, Kind kind = kNumbers) { return {kind, 1, 1, {number}, {}}; }
  std::size_t size() const { return rows * cols; }
  bool numeric() const { return kind == kNumbers || kind == kLogical; }
  std::string shape() const;
  void require_numeric() const;
  double as_scalar() const;
  bool is_true() const;
};

// A struct is held as its fields, under their full names such as `mpc.bus`.
using Variables = std::map<std::string, Value, std::less<>>;

// Counts the numbers that statements compute or copy, and stops a file that asks for too many.
class Budget {
 public:
  explicit Budget(std::size_t limit) : limit_(limit) {}
  void spend(double count);
  Value zeros(double rows, double cols);
  Value copy(const Value& value);

 private:
  std::size_t limit_;
  double spent_ = 0;
};

// arithmetic.cpp
Value apply_unary(std::string_view symbol, Value operand, Budget& budget);
Value apply_binary(std::string_view symbol, const Value& left, const Value& right, Budget& budget);
Value transposed(const Value& value, Budget& budget);
Value range(double first, double step, double last, Budget& budget);

// functions.cpp
bool is_function(std::string_view name);
Value call_function(std::string_view name, std::vector<Value> arguments, Budget& budget);

// indexing.cpp
using Subscripts = std::vector<std::optional<Value>>;  // No value stands for `:`.
Value select(const Value& table, const Subscripts& subscripts, Budget& budget);
void assign(Value& table, const Subscripts& subscripts, const Value& value, Budget& budget);
void erase(Value& table, const Subscripts& subscripts, Budget& budget);

}  // namespace vscopf::detail
