#include "relaxation/conic_form.hpp"

#include <cmath>

#include "relaxation/box.hpp"
#include "relaxation/clique_blocks.hpp"
#include "relaxation/lmi_blocks.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

constexpr int kCappedBuses = 7;

std::vector<Pattern> patterns_of(const Problem& problem, const Decomposition& decomposition) {
  std::vector<Pattern> patterns;
  for (const State state : problem.states()) {
    patterns.emplace_back(
        union_of(decomposition.cliques[static_cast<int>(state)], problem[state].pattern.buses()));
  }
  return patterns;
}

}  // namespace

Decomposition::Decomposition(const Problem& problem, Cliques which) : kind(which) {
  for (const State state : problem.states()) {
    const Grid& grid = problem[state].grid;
    const bool squared = kind == Cliques::kLmi && state == kBaseState;
    cliques.push_back(kind == Cliques::kCapped
                          ? capped_cliques(grid, kCappedBuses)
                          : chordal_cliques(squared ? squared_graph(grid) : network_graph(grid)));
  }
}

std::vector<int> Decomposition::orders() const {
  std::vector<int> orders;
  for (const std::vector<Clique>& of_state : cliques) {
    for (const Clique& clique : of_state) orders.push_back(count(clique));
  }
  return orders;
}

ConicForm::ConicForm(const Problem& problem, const Decomposition& decomposition)
    : linear_(problem, patterns_of(problem, decomposition)),
      cost_scale_(problem.cost_scale()),
      constant_(problem.constant_cost / cost_scale_),
      box_(enclosing_box(linear_, problem.levels)) {
  for (int k = 0; k < count(box_); ++k) {
    const Control& column = linear_.columns[k];
    plain_.add_variable(box_[k].lower, box_[k].upper, 2 * column.quadratic / cost_scale_,
                        column.linear / cost_scale_);
  }
  add_linear_constraints(problem);
  for (const State state : problem.states()) {
    if (problem[state].angles_limited) add_angle_limits(problem[state].grid, state);
  }
  for (const Disc& disc : problem.discs) add_disc(disc);
  for (const State state : problem.states()) {
    for (const Clique& clique : decomposition.cliques[static_cast<int>(state)]) {
      add_clique_block(problem[state].grid, linear_.pattern(state), linear_.first_column(state),
                       clique, plain_);
    }
  }
  if (decomposition.kind == Cliques::kLmi)
    lmi_ = assemble_lmi(problem[kBaseState].grid, linear_.pattern(kBaseState));
}

void ConicForm::add_linear_constraints(const Problem& problem) {
  for (int row = 0; row < linear_.rows.rows(); ++row) {
    plain_.add_range(
        linear_.ranges[row].lower, linear_.ranges[row].upper,
        [&](RowBuilder<>& rows, double sign) { rows.add_row(linear_.rows, row, sign); });
  }
  const auto limit = [&](int column, Range range) {
    plain_.add_range(range.lower, range.upper,
                     [&](RowBuilder<>& rows, double sign) { rows.add(column, sign); });
  };
  for (const State state : problem.states()) {
    for (int bus = 0; bus < problem[state].pattern.buses(); ++bus) {
      const int column = linear_.column(Problem::squared_magnitude(state, bus));
      limit(column, box_[column]);
    }
  }
  for (int k = 0; k < count(problem.controls()); ++k) {
    const int column = linear_.column({std::nullopt, k});
    if (column >= 0) limit(column, problem.controls()[k].limits);
  }
}

void ConicForm::add_angle_limits(const Grid& grid, State state) {
  for (const Branch& branch : grid.branches) {
    const double width = branch.angle.upper - branch.angle.lower;
    if (width > kPi * (1 + 1e-15)) continue;  // not convex in W
    // The sign of Im(W_ft e^{−j angle}) tells on which side of `angle` W_ft lies.
    const auto keep_side = [&](double angle, Range side) {
      plain_.add_range(side.lower, side.upper, [&](RowBuilder<>& rows, double sign) {
        linear_.pattern(state).add_real_part(rows, branch.from, branch.to,
                                             Complex(0, -sign) * std::polar(1.0, -angle),
                                             linear_.first_column(state));
      });
    };
    keep_side(branch.angle.lower, {0, width == 0 ? 0 : kInfinity});
    if (width > 0) keep_side(branch.angle.upper, {-kInfinity, 0});
  }
}

// |S| ≤ r is [[1, S/r], [S*/r, 1]] ⪰ 0.
void ConicForm::add_disc(const Disc& disc) {
  plain_.begin_block(2);
  plain_.end_cone_row(1);
  for (const Expression* part : {&disc.p, &disc.q}) {
    for (const LinearTerm& term : *part)
      plain_.cone.add(linear_.column(term.variable), kSqrt2 / disc.radius * term.coefficient);
    plain_.end_cone_row(0);
  }
  plain_.end_cone_row(1);
}

const LmiMap& ConicForm::lmi() const {
  if (!lmi_) throw OptionError("this relaxation was assembled without the LMI");
  return *lmi_;
}

ConicProgram ConicForm::subspace_program(double sigma, const Matrix& basis) const {
  ProgramBuilder builder = plain_;
  add_subspace_lmi(lmi(), sigma, basis, builder);
  return builder.program(constant_);
}

ConicProgram ConicForm::whole_program(double sigma) const {
  ProgramBuilder builder = plain_;
  add_whole_lmi(lmi(), sigma, box_, builder);
  return builder.program(constant_);
}

}  // namespace vscopf::detail
