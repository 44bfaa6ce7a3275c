#include "problem/forms.hpp"

namespace vscopf::detail {
namespace {

// Complex power at bus i is a sum of conj(y) W_ij.
class PowerBuilder {
 public:
  explicit PowerBuilder(const Pattern& pattern) : pattern_(pattern) {}

  void add(int i, int j, Complex y) {
    pattern_.add_real_part(p_, i, j, std::conj(y));
    pattern_.add_real_part(q_, i, j, Complex(0, -1) * std::conj(y));
  }
  void end_row() {
    p_.end_row();
    q_.end_row();
  }
  PowerForms forms() const { return {p_.matrix(pattern_.size()), q_.matrix(pattern_.size())}; }

 private:
  const Pattern& pattern_;
  RowBuilder<> p_, q_;
};

}  // namespace

PowerForms injection_forms(const Grid& grid, const Pattern& pattern) {
  PowerBuilder power(pattern);
  for (int bus = 0; bus < count(grid.buses); ++bus) {
    for (ComplexRows::InnerIterator y(grid.admittance, bus); y; ++y) {
      power.add(bus, y.index(), y.value());
    }
    power.end_row();
  }
  return power.forms();
}

PowerForms flow_forms(const Grid& grid, const Pattern& pattern, End end) {
  PowerBuilder power(pattern);
  for (const Branch& branch : grid.branches) {
    const bool from = end == End::kFrom;
    power.add(from ? branch.from : branch.to, branch.from, from ? branch.yff : branch.ytf);
    power.add(from ? branch.from : branch.to, branch.to, from ? branch.yft : branch.ytt);
    power.end_row();
  }
  return power.forms();
}

SparseRows power_flow_forms(const Grid& grid, const Pattern& pattern) {
  const PowerForms injection = injection_forms(grid, pattern);
  const JacobianLayout layout(grid);
  RowBuilder rows;
  for (const int bus : layout.buses) {
    rows.add_row(injection.p, bus);
    rows.end_row();
  }
  for (const int bus : layout.buses) {
    if (grid.jacobian_pv[bus]) {
      rows.add(pattern.place(bus, bus), 1);
    } else {
      rows.add_row(injection.q, bus);
    }
    rows.end_row();
  }
  return rows.matrix(pattern.size());
}

SparseColumns real_matrix(const Pattern& pattern, const SparseRows& forms, int row) {
  const int n = pattern.buses();
  std::vector<Eigen::Triplet<double>> entries;
  const auto add = [&](int i, int j, double value) {
    if (value != 0) entries.emplace_back(i, j, value);
  };
  visit_hermitian(pattern, forms, row, [&](int i, int j, Complex h) {
    add(i, j, h.real());
    add(n + i, n + j, h.real());
    add(i, n + j, -h.imag());
    add(n + i, j, h.imag());
  });
  SparseColumns matrix(2 * n, 2 * n);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace vscopf::detail
