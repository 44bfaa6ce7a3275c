#include "relaxation/relaxed_opf.hpp"

#include <cmath>

#include "relaxation/box.hpp"
#include "relaxation/clique_blocks.hpp"
#include "relaxation/lmi_blocks.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {

Decomposition::Decomposition(const Grid& grid, bool lmi)
    : with_lmi(lmi), cliques(chordal_cliques(lmi ? squared_graph(grid) : network_graph(grid))) {}

RelaxedOpf::RelaxedOpf(const Grid& grid, const Decomposition& decomposition)
    : model_(grid, union_of(decomposition.cliques, count(grid.buses))),
      box_(enclosing_box(grid, model_)) {
  add_variables();
  add_linear_constraints(grid);
  add_angle_limits(grid);
  add_flow_limits();
  for (const Clique& clique : decomposition.cliques) {
    add_clique_block(grid, model_.pattern, clique, plain_);
  }
  if (decomposition.with_lmi) lmi_ = assemble_lmi(grid, model_.pattern);
}

void RelaxedOpf::add_variables() {
  const int first_control = model_.pattern.size();
  for (int k = 0; k < model_.variables(); ++k) {
    const Control control = k < first_control ? Control{} : model_.controls[k - first_control];
    plain_.add_variable(box_[k].lower, box_[k].upper, 2 * control.quadratic / model_.cost_scale,
                        control.linear / model_.cost_scale);
  }
}

void RelaxedOpf::add_linear_constraints(const Grid& grid) {
  for (int row = 0; row < model_.rows.rows(); ++row) {
    plain_.add_range(
        model_.ranges[row].lower, model_.ranges[row].upper,
        [&](RowBuilder<>& rows, double sign) { rows.add_row(model_.rows, row, sign); });
  }
  const auto limit = [&](int variable, Range range) {
    plain_.add_range(range.lower, range.upper,
                     [&](RowBuilder<>& rows, double sign) { rows.add(variable, sign); });
  };
  for (int bus = 0; bus < count(grid.buses); ++bus) limit(bus, box_[bus]);
  for (int k = 0; k < count(model_.controls); ++k) {
    limit(model_.pattern.size() + k, model_.controls[k].limits);
  }
}

void RelaxedOpf::add_angle_limits(const Grid& grid) {
  for (const Branch& branch : grid.branches) {
    const double width = branch.angle.upper - branch.angle.lower;
    if (width > kPi * (1 + 1e-15)) continue;  // not convex in W
    // The sign of Im(W_ft e^{−j angle}) tells on which side of `angle` W_ft lies.
    const auto keep_side = [&](double angle, Range side) {
      plain_.add_range(side.lower, side.upper, [&](RowBuilder<>& rows, double sign) {
        model_.pattern.add_real_part(rows, branch.from, branch.to,
                                     Complex(0, -sign) * std::polar(1.0, -angle));
      });
    };
    keep_side(branch.angle.lower, {0, width == 0 ? 0 : kInfinity});
    if (width > 0) keep_side(branch.angle.upper, {-kInfinity, 0});
  }
}

// |S| ≤ r is [[1, S/r], [S*/r, 1]] ⪰ 0.
void RelaxedOpf::add_flow_limits() {
  for (int k = 0; k < count(model_.ratings); ++k) {
    plain_.begin_block(2);
    plain_.end_cone_row(1);
    for (const SparseRows* part : {&model_.flows.p, &model_.flows.q}) {
      plain_.cone.add_row(*part, k, kSqrt2 / model_.ratings[k]);
      plain_.end_cone_row(0);
    }
    plain_.end_cone_row(1);
  }
}

const LmiMap& RelaxedOpf::lmi() const {
  if (!lmi_) throw OptionError("this relaxation was assembled without the LMI");
  return *lmi_;
}

ConicProgram RelaxedOpf::finish(const ProgramBuilder& builder) const {
  return builder.program(model_.constant_cost / model_.cost_scale);
}

ConicProgram RelaxedOpf::plain_program() const { return finish(plain_); }

ConicProgram RelaxedOpf::subspace_program(double sigma, const Matrix& basis) const {
  ProgramBuilder builder = plain_;
  add_subspace_lmi(lmi(), sigma, basis, builder);
  return finish(builder);
}

ConicProgram RelaxedOpf::whole_program(double sigma) const {
  ProgramBuilder builder = plain_;
  add_whole_lmi(lmi(), sigma, box_, builder);
  return finish(builder);
}

}  // namespace vscopf::detail
