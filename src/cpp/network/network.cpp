#include "vscopf/network.hpp"

#include "linalg/row_builder.hpp"
#include "network/grid.hpp"

namespace vscopf {

Network::Network(Case data, const NetworkOptions& options)
    : grid_(std::make_shared<const detail::Grid>(detail::build_grid(std::move(data), options))) {}

Network Network::with_grid(detail::Grid grid) const {
  Network other = *this;
  other.grid_ = std::make_shared<const detail::Grid>(std::move(grid));
  return other;
}

const std::vector<std::string>& Network::warnings() const { return grid_->warnings; }

Eigen::SparseMatrix<std::complex<double>> Network::admittance() const {
  detail::RowBuilder<detail::Complex> rows;
  int bus = 0;
  for (int row = 0; row < grid_->bus_rows; ++row) {
    if (bus < detail::count(grid_->buses) && grid_->buses[bus].row == row) {
      for (detail::ComplexRows::InnerIterator y(grid_->admittance, bus++); y; ++y) {
        rows.add(grid_->buses[y.col()].row, y.value());
      }
    }
    rows.end_row();
  }
  return rows.matrix(grid_->bus_rows);
}

}  // namespace vscopf
