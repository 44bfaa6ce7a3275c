#include "stability/jacobian.hpp"

#include "linalg/row_builder.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {

SparseColumns stability_jacobian(const Grid& grid, const ComplexVector& voltage) {
  if (voltage.size() != count(grid.buses)) {
    throw OptionError(
        text(voltage.size(), " voltages were given for ", grid.buses.size(), " buses"));
  }
  const JacobianLayout layout(grid);
  const ComplexVector current = grid.admittance * voltage;
  RowBuilder rows;
  for (const int row : {0, 1}) {
    for (const int bus : layout.buses) {
      for (ComplexRows::InnerIterator y(grid.admittance, bus); y; ++y) {
        const int column = layout.place[y.col()];
        if (column < 0) continue;
        const Block block = jacobian_block(voltage[bus], current[bus], y.value(), y.col() == bus,
                                           grid.jacobian_pv[bus]);
        rows.add(column, block[2 * row]);
        rows.add(layout.half() + column, block[2 * row + 1]);
      }
      rows.end_row();
    }
  }
  return rows.matrix(layout.order());
}

bool factorize_jacobian(const Grid& grid, const std::vector<BusRows>& rows,
                        const ComplexVector& voltage, const ComplexVector& current, BlockLu& lu) {
  lu.clear();
  int entry = 0;
  for (int bus = 0; bus < count(rows); ++bus) {
    for (ComplexRows::InnerIterator y(grid.admittance, bus); y; ++y, ++entry) {
      const bool own = y.col() == bus;
      if (rows[bus] != BusRows::kSlack && rows[y.col()] != BusRows::kSlack) {
        lu.entry(entry) =
            jacobian_block(voltage[bus], current[bus], y.value(), own, rows[bus] == BusRows::kPv);
      } else if (own) {
        lu.entry(entry) = {0, 1, 1, 0};  // of the sign that a block has at no load
      }
    }
  }
  return lu.factorize();
}

}  // namespace vscopf::detail
