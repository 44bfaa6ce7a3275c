// Each quantity of the network as a sparse matrix times w.
#pragma once

#include "network/jacobian_layout.hpp"
#include "problem/pattern.hpp"

namespace vscopf::detail {

struct PowerForms {
  SparseRows p, q;
};

PowerForms injection_forms(const Grid& grid, const Pattern& pattern);  // a row for each bus

enum class End { kFrom, kTo };
PowerForms flow_forms(const Grid& grid, const Pattern& pattern, End end);  // a row for each branch

// The map whose derivative is the Jacobian, in the order of the Jacobian's rows.
SparseRows power_flow_forms(const Grid& grid, const Pattern& pattern);

// One row of a form as Vᴴ H V: calls visit(i, j, part of H_ij) for the entries of H.
template <typename Visit>
void visit_hermitian(const Pattern& pattern, const SparseRows& forms, int row, Visit visit) {
  for (SparseRows::InnerIterator entry(forms, row); entry; ++entry) {
    const int place = entry.index();
    if (place < pattern.buses()) {
      visit(place, place, Complex(entry.value()));
      continue;
    }
    Complex half = pattern.is_imaginary(place) ? Complex(0, entry.value() / 2) : entry.value() / 2;
    if (!pattern.is_imaginary(place)) {
      SparseRows::InnerIterator next = entry;
      if (++next && next.index() == place + 1) half.imag((++entry).value() / 2);
    }
    const auto [low, high] = pattern.edges()[pattern.edge_at(place)];
    visit(low, high, half);
    visit(high, low, std::conj(half));
  }
}

// The Jacobian, as the derivative of that map. Row r is Vᴴ H V, so a change dV moves it by
// Σ Re(conj(dV_bus) c V_other) with c = 2 H(bus, other). Calls visit(r, bus, other, c) for each
// term whose bus is not slack.
template <typename Visit>
void visit_jacobian(const Grid& grid, const Pattern& pattern, Visit visit) {
  const SparseRows forms = power_flow_forms(grid, pattern);
  for (int half = static_cast<int>(forms.rows()) / 2, place = 0; place < half; ++place) {
    for (const int row : {place, half + place}) {
      visit_hermitian(pattern, forms, row, [&](int bus, int other, Complex h) {
        if (!grid.buses[bus].slack) visit(row, bus, other, 2.0 * h);
      });
    }
  }
}

// One row of a form as Xᵀ M X with X = (Re V, Im V): the symmetric 2n × 2n M of the paper.
SparseColumns real_matrix(const Pattern& pattern, const SparseRows& forms, int row);

}  // namespace vscopf::detail
