#include <algorithm>
#include <cmath>
#include <numeric>

#include "case/lexer.hpp"
#include "case/value.hpp"
#include "support/text.hpp"

namespace vscopf::detail {
namespace {

using Positions = std::vector<std::size_t>;  // Zero-based.

// `limit` is the largest subscript allowed: the extent, unless the table may grow.
Positions positions(const std::optional<Value>& subscript, std::size_t extent, double limit,
                    const char* unit, Budget& budget) {
  Positions out;
  if (!subscript) {
    budget.spend(extent);
    out.resize(extent);
    std::iota(out.begin(), out.end(), 0);
    return out;
  }
  subscript->require_numeric();
  if (subscript->rows > 1 && subscript->cols > 1) {
    throw ScriptError{"a subscript must be a number or a vector"};
  }
  const bool mask = subscript->kind == Value::kLogical;
  for (std::size_t i = 0; i < subscript->size(); ++i) {
    if (mask && subscript->numbers[i] == 0) continue;
    const double place = mask ? i + 1.0 : subscript->numbers[i];
    if (!(place >= 1 && place <= limit) || place != std::floor(place)) {
      throw ScriptError{text("there is no ", unit, " ", place, " in a table of ", extent)};
    }
    out.push_back(static_cast<std::size_t>(place) - 1);
  }
  return out;
}

struct Block {
  Positions rows, cols;
};

Block locate(const Value& table, Subscripts subscripts, bool may_grow, Budget& budget) {
  table.require_numeric();
  if (subscripts.size() == 1 && subscripts[0] && (table.rows == 1 || table.cols == 1)) {
    subscripts.insert(table.rows == 1 ? subscripts.begin() : subscripts.end(), Value::scalar(1));
  }
  if (subscripts.size() != 2) throw ScriptError{"a table needs a row and a column subscript"};
  constexpr double kAnySize = 1e9;  // The budget runs out first.
  return {positions(subscripts[0], table.rows, may_grow ? kAnySize : table.rows, "row", budget),
          positions(subscripts[1], table.cols, may_grow ? kAnySize : table.cols, "column", budget)};
}

Value gather(const Value& table, const Block& block, Budget& budget) {
  Value out = budget.zeros(block.rows.size(), block.cols.size());
  out.kind = table.kind;
  auto next = out.numbers.begin();
  for (const auto i : block.rows) {
    for (const auto j : block.cols) *next++ = table.numbers[i * table.cols + j];
  }
  return out;
}

void grow(Value& table, const Block& block, Budget& budget) {
  std::size_t rows = table.rows, cols = table.cols;
  for (const auto i : block.rows) rows = std::max(rows, i + 1);
  for (const auto j : block.cols) cols = std::max(cols, j + 1);
  if (cols == table.cols) {  // Appending rows one by one stays linear.
    budget.spend(static_cast<double>(rows - table.rows) * cols);
    table.numbers.resize(rows * cols);
  } else {
    Value wide = budget.zeros(rows, cols);
    for (std::size_t k = 0; k < table.size(); ++k) {
      wide.numbers[k / table.cols * cols + k % table.cols] = table.numbers[k];
    }
    table.numbers = std::move(wide.numbers);
  }
  table.rows = rows;
  table.cols = cols;
}

Positions complement(const Positions& dropped, std::size_t extent, Budget& budget) {
  budget.spend(extent);
  std::vector<bool> gone(extent);
  for (const auto i : dropped) gone[i] = true;
  Positions kept;
  for (std::size_t i = 0; i < extent; ++i) {
    if (!gone[i]) kept.push_back(i);
  }
  return kept;
}

}  // namespace

Value select(const Value& table, const Subscripts& subscripts, Budget& budget) {
  Value out = gather(table, locate(table, subscripts, false, budget), budget);
  // A scalar under one subscript takes that subscript's orientation.
  if (table.size() == 1 && subscripts.size() == 1 && subscripts[0]->cols == 1) {
    std::swap(out.rows, out.cols);
  }
  return out;
}

void assign(Value& table, const Subscripts& subscripts, const Value& value, Budget& budget) {
  value.require_numeric();
  if (table.rows == 0 && table.cols == 0 && subscripts.size() == 2) {
    // In `[]`, a colon takes its extent from the value.
    const bool line = subscripts[0].has_value() != subscripts[1].has_value() &&
                      (value.rows == 1 || value.cols == 1) &&
                      (subscripts[0] ? subscripts[0] : subscripts[1])->size() == 1;
    const Value::Kind kind = table.kind;
    table = budget.zeros(subscripts[0] ? 0
                         : line        ? value.size()
                                       : value.rows,
                         subscripts[1] ? 0
                         : line        ? value.size()
                                       : value.cols);
    table.kind = kind;
  }
  const Block block = locate(table, subscripts, true, budget);
  const std::size_t rows = block.rows.size(), cols = block.cols.size();
  budget.spend(static_cast<double>(rows) * cols);
  const bool vectors = (rows == 1 || cols == 1) && (value.rows == 1 || value.cols == 1);
  const bool fits =
      vectors ? value.size() == rows * cols : value.rows == rows && value.cols == cols;
  if (!fits && value.size() != 1) {
    throw ScriptError{
        text("cannot put a ", value.shape(), " matrix into ", rows, "-by-", cols, " places")};
  }
  grow(table, block, budget);
  if (value.kind != Value::kLogical) table.kind = Value::kNumbers;
  std::size_t next = 0;
  for (const auto i : block.rows) {
    for (const auto j : block.cols) {
      table.numbers[i * table.cols + j] = value.numbers[next++ % value.size()];
    }
  }
}

void erase(Value& table, const Subscripts& subscripts, Budget& budget) {
  if (subscripts.size() != 2 || (subscripts[0] && subscripts[1])) {
    throw ScriptError{"only whole rows or columns can be deleted"};
  }
  Block block = locate(table, subscripts, false, budget);
  if (subscripts[1]) {
    block.cols = complement(block.cols, table.cols, budget);
  } else {
    block.rows = complement(block.rows, table.rows, budget);
  }
  table = gather(table, block, budget);
}

}  // namespace vscopf::detail
