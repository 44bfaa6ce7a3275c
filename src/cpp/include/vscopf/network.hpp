#pragma once

#include <complex>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "vscopf/case.hpp"

namespace vscopf {

namespace detail {
struct Grid;
}

struct NetworkOptions {
  /// Bus numbers whose Jacobian row is |V|² in place of Q. Unset: the case's type 2 buses with a
  /// generator in service. Empty: none.
  std::optional<std::vector<std::int64_t>> pv_buses;
  /// Voltage magnitudes, per unit by bus number, that replace a bus's limits and set point.
  std::map<std::int64_t, double> fixed_voltages;
};

/// A validated case. It is immutable, cheap to copy, and safe to share between threads.
/// Vectors passed to or returned by this library have one entry for each row of the case's table.
class Network {
 public:
  /// Throws `CaseError`, naming the table and row, or `OptionError`.
  explicit Network(Case data, const NetworkOptions& options = {});

  /// The assumptions made, such as the choice of a missing slack bus.
  const std::vector<std::string>& warnings() const;

  /// The bus admittance matrix, per unit. Rows of de-energised buses are empty.
  Eigen::SparseMatrix<std::complex<double>> admittance() const;

  /// For the library's own use.
  const detail::Grid& grid() const { return *grid_; }
  Network with_grid(detail::Grid grid) const;

 private:
  std::shared_ptr<const detail::Grid> grid_;
};

}  // namespace vscopf
