// A convex set that holds every dispatch of a problem that costs no more than a cutoff: the plain
// relaxation, with ranges on quantities that are linear in its variables, and with cuts on those.
// The cutoff may only fall, since ranges and cuts that were made under it hold for no higher one.
#pragma once

#include <deque>

#include "relaxation/conic_form.hpp"

namespace vscopf::detail {

// weightsᵀ quantities ≤ limit.
struct Cut {
  Eigen::SparseVector<double> weights;
  double limit = 0;
};

// These are places among the quantities.
struct EdgeQuantities {
  int low, high;  // W_ii and W_jj
  int real, imaginary;
  int distance;    // |V_i − V_j|²
  int difference;  // W_ii − W_jj
};

struct BusQuantities {
  int squared, p, q;  // W_ii, and the injected power
};

class Region {
 public:
  // Both must outlive it.
  Region(const Problem& problem, const ConicForm& form);

  const Grid& grid() const { return problem_[kBaseState].grid; }
  double cost_scale() const { return form_.cost_scale(); }
  int size() const { return count(ranges_); }
  Range range(int quantity) const { return ranges_[quantity]; }
  // Of the base state. Its edges come first, in the order of its pattern.
  const std::vector<BusQuantities>& buses() const { return buses_; }
  const std::vector<EdgeQuantities>& edges() const { return edges_; }
  const Pattern& pattern() const { return problem_[kBaseState].pattern; }
  // Those that are worth solving for: not constant, nor known nearly as well from others.
  const std::vector<int>& free_quantities() const { return free_; }

  double cutoff() const { return cutoff_; }
  void lower_cutoff(double cost) { cutoff_ = std::min(cutoff_, cost); }
  void narrow(int quantity, Range range);
  void narrow_real_parts();  // from the other ranges
  // Whether a range has closed, so that no dispatch is left.
  bool empty() const { return empty_; }
  // Old cuts are dropped, which only enlarges the region.
  void add(Cut cut);

  // Its objective is the cost. That is also held to the cutoff if `with_cutoff`.
  ConicProgram program(bool with_cutoff) const;
  // Makes the objective weightsᵀ quantities + constant.
  void aim(ConicProgram& program, const Vector& weights, double constant) const;

  Vector quantities(const Vector& x) const;
  // At a dispatch of the base state. Those of other states mean nothing.
  Vector quantities(const ComplexVector& voltage, const ComplexVector& outputs) const;
  // The most by which these quantities break a range or a cut.
  double excess(const Vector& quantities) const;

 private:
  std::vector<Cut> edge_cuts(const EdgeQuantities& edge) const;
  void add_cutoff(ProgramBuilder& builder) const;

  const Problem& problem_;
  const ConicForm& form_;
  ConicProgram plain_;
  SparseRows forms_;  // quantities = forms_ x + offsets_
  Vector offsets_;
  std::vector<Range> ranges_;
  std::vector<int> free_;
  std::vector<BusQuantities> buses_;
  std::vector<EdgeQuantities> edges_;
  std::deque<Cut> cuts_;
  double cutoff_ = kInfinity;
  bool empty_ = false;
};

}  // namespace vscopf::detail
