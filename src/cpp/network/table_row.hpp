#pragma once

#include <cmath>

#include "support/text.hpp"
#include "vscopf/case.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {

// Reads one row of a case table, and names it in every complaint.
class TableRow {
 public:
  TableRow(const Table& table, const char* name, int index)
      : table_(table), name_(name), index_(index) {}

  int index() const { return index_; }
  int width() const { return static_cast<int>(table_.cols()); }

  template <typename... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    throw CaseError(text("table ", name_, ", row ", index_ + 1, ": ", parts...));
  }

  double limit(int column, const char* label) const {
    const double value = table_(index_, column);
    if (std::isnan(value)) refuse(label, " is NaN");
    return value;
  }

  double finite(int column, const char* label) const {
    const double value = limit(column, label);
    if (std::isinf(value)) refuse(label, " is infinite");
    return value;
  }

  long long integer(int column, const char* label) const {
    const double value = finite(column, label);
    if (value != std::floor(value) || std::abs(value) > 9e15) {
      refuse(label, " is ", value, ", which is not a whole number of at most 15 digits");
    }
    return static_cast<long long>(value);
  }

 private:
  const Table& table_;
  const char* name_;
  int index_;
};

}  // namespace vscopf::detail
