#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "vscopf/eigen.hpp"
#include "vscopf/errors.hpp"

namespace vscopf {

using Table = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// A grid as MATPOWER's version 2 tables, in their units and row order. `Network` validates it.
struct Case {
  std::string name;
  double base_mva = 100.0;
  Table bus;
  Table gen;
  Table branch;
  Table gencost;                       ///< No rows: losses are minimised.
  Table dcline;                        ///< May have no rows.
  Table dclinecost;                    ///< May have no rows.
  std::vector<std::string> bus_names;  ///< UTF-8; empty, or one for each bus row.
  /// Tables of the source that change the problem but are not modelled. `Network` refuses the
  /// case until this list is cleared.
  std::vector<std::string> unmodelled;
};

/// Reads a MATPOWER `.m` case file without running it. Throws `CaseError`.
Case read_matpower(const std::filesystem::path& path);

}  // namespace vscopf
