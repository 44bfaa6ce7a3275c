#include "tightening/region.hpp"

#include <algorithm>
#include <cmath>

#include "relaxation/box.hpp"

namespace vscopf::detail {
namespace {

constexpr int kMostCuts = 12;
// Outweighs rounding, and leaves the solver an interior.
constexpr double kPadding = 1e-8;

std::vector<Range> box_of(const ConicProgram& program) {
  std::vector<Range> box;
  for (int k = 0; k < program.linear.size(); ++k)
    box.push_back({program.box_lower[k], program.box_upper[k]});
  return box;
}

}  // namespace

Region::Region(const Problem& problem, const ConicForm& form)
    : problem_(problem), form_(form), plain_(form.plain_program()) {
  RowBuilder<> rows;
  std::vector<double> offsets;
  const auto add = [&](const Expression& terms, double offset = 0, bool free = true) {
    for (const LinearTerm& term : terms)
      rows.add(form.linear().column(term.variable), term.coefficient);
    rows.end_row();
    offsets.push_back(offset);
    if (free && !terms.empty()) free_.push_back(count(offsets) - 1);
    return count(offsets) - 1;
  };
  for (const State state : problem.states()) {
    const StateData& data = problem[state];
    const int buses = data.pattern.buses(), first = count(offsets);
    for (int bus = 0; bus < buses; ++bus) add({{{state, bus}}});
    if (state == kBaseState) {
      std::vector<Expression> p(buses), q(buses);
      for (int k = 0; k < count(data.p); ++k) {
        p[data.grid.injectors[k].bus].push_back({data.p[k]});
        q[data.grid.injectors[k].bus].push_back({data.q[k]});
      }
      for (int bus = 0; bus < buses; ++bus) {
        const Complex load = data.grid.buses[bus].load;
        buses_.push_back({bus, add(p[bus], -load.real()), add(q[bus], -load.imag())});
      }
    }
    for (const auto [low, high] : data.pattern.edges()) {
      const Variable i{state, low}, j{state, high}, real{state, data.pattern.place(low, high)};
      edges_.push_back({first + low, first + high, add({{real}}, 0, false),
                        add({{{state, real.index + 1}}}), add({{i}, {j}, {real, -2}}),
                        add({{i}, {j, -1}})});
    }
  }
  forms_ = rows.matrix(count(plain_.linear));
  offsets_ = to_vector(offsets);
  const std::vector<Range> box = box_of(plain_);
  for (int k = 0; k < forms_.rows(); ++k) {
    const Range range = row_range(forms_, k, box);
    ranges_.push_back({range.lower + offsets[k], range.upper + offsets[k]});
  }
  for (const EdgeQuantities& edge : edges_) ranges_[edge.distance].lower = 0;
  const auto constant = [&](int k) { return ranges_[k].lower == ranges_[k].upper; };
  free_.erase(std::remove_if(free_.begin(), free_.end(), constant), free_.end());
}

void Region::narrow(int quantity, Range range) {
  Range& known = ranges_[quantity];
  const Range both{std::max(known.lower, range.lower - kPadding),
                   std::min(known.upper, range.upper + kPadding)};
  empty_ |= both.lower > both.upper;
  if (!empty_) known = both;
}

void Region::narrow_real_parts() {
  for (const EdgeQuantities& edge : edges_) {
    const Range i = range(edge.low), j = range(edge.high), distance = range(edge.distance);
    narrow(edge.real,
           {(i.lower + j.lower - distance.upper) / 2, (i.upper + j.upper - distance.lower) / 2});
  }
}

void Region::add(Cut cut) {
  cuts_.push_back(std::move(cut));
  if (count(cuts_) > kMostCuts) cuts_.pop_front();
}

// With d = |V_i − V_j|² and s = |V_i + V_j|² = 2 (W_ii + W_jj) − d, a W of rank one has
// d s = (W_ii − W_jj)² + 4 (Im W_ij)². McCormick's planes lie below the left, and secants above the
// right.
std::vector<Cut> Region::edge_cuts(const EdgeQuantities& edge) const {
  const Range i = range(edge.low), j = range(edge.high), d = range(edge.distance);
  const Range apart = range(edge.difference), imaginary = range(edge.imaginary);
  const Range s{2 * (i.lower + j.lower) - d.upper, 2 * (i.upper + j.upper) - d.lower};
  std::vector<Cut> cuts;
  for (const auto& [at_d, at_s] : {std::pair{d.lower, s.lower}, std::pair{d.upper, s.upper}}) {
    const double limit =
        at_d * at_s - apart.lower * apart.upper - 4 * imaginary.lower * imaginary.upper;
    if (!std::isfinite(limit)) continue;
    Cut& cut = cuts.emplace_back(Cut{Eigen::SparseVector<double>(size()), limit + 1e-13});
    cut.weights.insert(edge.low) = 2 * at_d;
    cut.weights.insert(edge.high) = 2 * at_d;
    cut.weights.insert(edge.imaginary) = -4 * (imaginary.lower + imaginary.upper);
    cut.weights.insert(edge.distance) = at_s - at_d;
    cut.weights.insert(edge.difference) = -(apart.lower + apart.upper);
  }
  return cuts;
}

// Each square in the cost gets a variable t with [[t, x], [x, 1]] ⪰ 0.
void Region::add_cutoff(ProgramBuilder& builder) const {
  std::vector<std::pair<int, double>> cost;
  for (int k = 0; k < plain_.linear.size(); ++k) {
    if (plain_.linear[k] != 0) cost.emplace_back(k, plain_.linear[k]);
    if (plain_.quadratic[k] == 0) continue;
    const double largest = std::max(-plain_.box_lower[k], plain_.box_upper[k]);
    const int square = builder.add_variable(0, largest * largest);
    cost.emplace_back(square, plain_.quadratic[k] / 2);
    builder.begin_block(2);
    builder.cone.add(square, 1);
    builder.end_cone_row(0);
    builder.cone.add(k, kSqrt2);
    builder.end_cone_row(0);
    builder.end_cone_row(0);
    builder.end_cone_row(1);
  }
  builder.add_range(-kInfinity, cutoff_ / cost_scale() - plain_.constant,
                    [&](RowBuilder<>& rows, double sign) {
                      for (const auto& [column, weight] : cost) rows.add(column, sign * weight);
                    });
}

ConicProgram Region::program(bool with_cutoff) const {
  ProgramBuilder builder = form_.plain_builder();
  if (with_cutoff && std::isfinite(cutoff_)) add_cutoff(builder);
  std::vector<Range> box = box_of(plain_);
  for (const int k : free_) {
    const Range range{ranges_[k].lower - offsets_[k], ranges_[k].upper - offsets_[k]};
    const Range given = row_range(forms_, k, box);
    builder.add_range(range.lower > given.lower + kPadding ? range.lower : -kInfinity,
                      range.upper < given.upper - kPadding ? range.upper : kInfinity,
                      [&](RowBuilder<>& rows, double sign) { rows.add_row(forms_, k, sign); });
  }
  for (int k = 0; k < size(); ++k) {
    const SparseRows::InnerIterator only(forms_, k);
    if (forms_.row(k).nonZeros() == 1)
      box[only.index()] = {ranges_[k].lower - offsets_[k], ranges_[k].upper - offsets_[k]};
  }
  const auto impose = [&](const Cut& cut) {
    builder.add_range(
        -kInfinity, cut.limit - cut.weights.dot(offsets_), [&](RowBuilder<>& rows, double sign) {
          for (Eigen::SparseVector<double>::InnerIterator entry(cut.weights); entry; ++entry)
            rows.add_row(forms_, entry.index(), sign * entry.value());
        });
  };
  for (const EdgeQuantities& edge : edges_) {
    for (const Cut& cut : edge_cuts(edge)) impose(cut);
  }
  for (const Cut& cut : cuts_) impose(cut);
  ConicProgram program = builder.program(plain_.constant);
  for (int k = 0; k < count(box); ++k)
    program.box_lower[k] = box[k].lower, program.box_upper[k] = box[k].upper;
  return program;
}

void Region::aim(ConicProgram& program, const Vector& weights, double constant) const {
  program.quadratic.setZero();
  program.linear.setZero();
  program.linear.head(forms_.cols()) = forms_.transpose() * weights;
  program.constant = constant + weights.dot(offsets_);
}

Vector Region::quantities(const Vector& x) const {
  return forms_ * x.head(forms_.cols()) + offsets_;
}

Vector Region::quantities(const ComplexVector& voltage, const ComplexVector& outputs) const {
  const StateData& base = problem_[kBaseState];
  Vector x = Vector::Zero(forms_.cols());
  const auto at = [&](Variable variable) -> double& { return x[form_.linear().column(variable)]; };
  for (int bus = 0; bus < voltage.size(); ++bus) at({kBaseState, bus}) = std::norm(voltage[bus]);
  for (const auto [low, high] : base.pattern.edges()) {
    const Complex w = voltage[low] * std::conj(voltage[high]);
    at({kBaseState, base.pattern.place(low, high)}) = w.real();
    at({kBaseState, base.pattern.place(low, high) + 1}) = w.imag();
  }
  for (int k = 0; k < count(base.p); ++k)
    at(base.p[k]) = outputs[k].real(), at(base.q[k]) = outputs[k].imag();
  return quantities(x);
}

double Region::excess(const Vector& quantities) const {
  if (empty_) return kInfinity;
  double most = -kInfinity;
  const auto check = [&](const Cut& cut) {
    most = std::max(most, cut.weights.dot(quantities) - cut.limit);
  };
  for (int k = 0; k < size(); ++k)
    most = std::max({most, ranges_[k].lower - quantities[k], quantities[k] - ranges_[k].upper});
  for (const EdgeQuantities& edge : edges_) {
    for (const Cut& cut : edge_cuts(edge)) check(cut);
  }
  for (const Cut& cut : cuts_) check(cut);
  return most;
}

}  // namespace vscopf::detail
