#pragma once

#include <cmath>

#include "support/text.hpp"
#include "vscopf/case.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {

// Reads one row of a case table, and names it in every complaint.
class TableRow {
 public:
  // `buses` is the table whose first `ends` columns say where the row's element is.
  TableRow(const Table& table, const char* name, int index, const Table& buses, int ends)
      : table_(table), buses_(buses), name_(name), index_(index), ends_(ends) {}

  int index() const { return index_; }
  int width() const { return static_cast<int>(table_.cols()); }

  template <typename... Parts>
  std::string remark(const Parts&... parts) const {
    const int row = index_ % static_cast<int>(buses_.rows());  // Reactive costs follow the active.
    const std::string place =
        text(std::setprecision(15), ends_ == 1 ? "bus " : "buses ", buses_(row, 0));
    return text("table ", name_, ", row ", index_ + 1, ": ", parts..., " (", place,
                ends_ == 1 ? "" : text(std::setprecision(15), '-', buses_(row, 1)), ')');
  }

  template <typename... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    throw CaseError(remark(parts...));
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
  const Table &table_, &buses_;
  const char* name_;
  int index_, ends_;
};

}  // namespace vscopf::detail
