#include "case/widths.hpp"

#include "case/columns.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

void widen(Table& table, const char* name, int needed, int full) {
  if (table.rows() > 0 && table.cols() < needed) {
    throw CaseError(
        text("table ", name, " has ", table.cols(), " columns; it needs at least ", needed));
  }
  if (table.cols() >= full) return;
  Table wide = Table::Zero(table.rows(), full);
  wide.leftCols(table.cols()) = table;
  table = std::move(wide);
}

}  // namespace

void complete_columns(Case& data) {
  const auto branch_columns = data.branch.cols();
  widen(data.bus, "bus", column::bus::kWidth, column::bus::kWidth);
  widen(data.gen, "gen", column::gen::kPmin + 1, column::gen::kWidth);
  widen(data.branch, "branch", column::branch::kStatus + 1, column::branch::kWidth);
  widen(data.dcline, "dcline", column::dcline::kWidth, column::dcline::kWidth);
  if (branch_columns <= column::branch::kAngMin) {
    data.branch.col(column::branch::kAngMin).setConstant(-360);
  }
  if (branch_columns <= column::branch::kAngMax) {
    data.branch.col(column::branch::kAngMax).setConstant(360);
  }
}

}  // namespace vscopf::detail
