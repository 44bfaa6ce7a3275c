// A bound that sees σ_min and the rank of W: rounds that shrink a region's ranges and add cuts. A
// region that no longer shrinks may be split in two, and the part with the lowest bound goes next.
#pragma once

#include <list>

#include "tightening/stability_cut.hpp"

namespace vscopf::detail {

class Tightener {
 public:
  // The problem and its plain form must outlive it.
  Tightener(const Problem& problem, const ConicForm& form, Monitor monitor, int threads);

  // From now on, the parts need hold only the dispatches with σ_min ≥ sigma. It may only rise.
  void raise_sigma(double sigma) { sigma_ = std::max(sigma_, sigma); }
  // And only those that cost no more than `cutoff`. It may only fall.
  void lower_cutoff(double cutoff);
  // Cuts are made tight at this dispatch. They may give away the share `negligible` of σ.
  void aim_at(const ComplexVector& voltage, const ComplexVector& outputs, double negligible);

  // Works on the part with the lowest bound. False if that has stalled, or if the work is over.
  bool round();
  // Halves the part that was worked on last, across the quantity that matters most. False if the
  // work is over.
  bool split();

  double cutoff() const { return whole_.cutoff(); }
  // On the cost of every dispatch that holds σ, in $/h. It is at most the cutoff.
  double bound() const;
  bool closed() const { return parts_.empty(); }
  // The relaxation's, in the part that was worked on last. It may be empty.
  const Vector& point() const { return point_; }
  // The least by which a dispatch lies outside a part.
  double excess(const ComplexVector& voltage, const ComplexVector& outputs) const;
  int solves() const { return solver_.solves(); }
  // Of the last round: see Expansion. Infinite if no cut on σ_min was tried.
  double contraction() const { return contraction_; }

 private:
  struct Part {
    Region region;
    double bound = -kInfinity;
  };
  void find_cheapest(Part& part);
  void add_stability_cuts(Part& part);
  // By quantity, how much a unit of it moves the lowest singular value at the aim.
  Vector influence() const;

  const Monitor monitor_;
  Region whole_;
  RelativeJacobian jacobian_;
  RangeSolver solver_;
  std::list<Part> parts_;  // that are still open
  Vector point_;
  Vector aim_;  // quantities; may be empty
  double sigma_ = 0, negligible_ = 1e-5, contraction_ = kInfinity;
};

}  // namespace vscopf::detail
