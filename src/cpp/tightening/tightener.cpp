#include "tightening/tightener.hpp"

#include <algorithm>
#include <cmath>

namespace vscopf::detail {
namespace {

constexpr int kDenseOrder = 1200;  // of the Jacobian, past which dense algebra is too slow
constexpr int kPairs = 3;
constexpr double kNearlyBinding = 1.01;
constexpr double kSameDirection = 0.98;  // a cosine
// A round is progress if it takes this share off the gap to the cutoff, or off the mean range.
constexpr double kGapProgress = 0.1, kRangeProgress = 0.05;

double clamped_width(const Region& region, int quantity) {
  return std::clamp(region.range(quantity).upper - region.range(quantity).lower, 1e-6, 1e6);
}

double mean_log_width(const Region& region) {
  double sum = 0;
  for (const int k : region.free_quantities()) sum += std::log(clamped_width(region, k));
  return sum / std::max(count(region.free_quantities()), 1);
}

}  // namespace

Tightener::Tightener(const Problem& problem, const ConicForm& form, Monitor monitor, int threads)
    : monitor_(std::move(monitor)),
      whole_(problem, form),
      jacobian_(whole_),
      solver_(monitor_, threads),
      parts_{Part{whole_}} {}

void Tightener::lower_cutoff(double cutoff) {
  whole_.lower_cutoff(cutoff);
  for (Part& part : parts_) part.region.lower_cutoff(cutoff);
}

void Tightener::aim_at(const ComplexVector& voltage, const ComplexVector& outputs,
                       double negligible) {
  aim_ = whole_.quantities(voltage, outputs);
  negligible_ = negligible;
}

double Tightener::bound() const {
  double least = cutoff();
  for (const Part& part : parts_) least = std::min(least, part.bound);
  return least;
}

double Tightener::excess(const ComplexVector& voltage, const ComplexVector& outputs) const {
  const Vector quantities = whole_.quantities(voltage, outputs);
  double least = kInfinity;
  for (const Part& part : parts_) least = std::min(least, part.region.excess(quantities));
  return least;
}

bool Tightener::round() {
  if (closed()) return false;
  parts_.sort([](const Part& a, const Part& b) { return a.bound < b.bound; });
  Part& part = parts_.front();
  const double width = mean_log_width(part.region), before = part.bound;
  std::vector<int> order = whole_.free_quantities();
  const Vector felt = influence();
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return felt[a] > felt[b]; });
  solver_.narrow(part.region, order);
  find_cheapest(part);
  if (part.bound < cutoff() && !monitor_.stopped()) add_stability_cuts(part);
  const bool progress = part.bound >= cutoff() ||
                        width - mean_log_width(part.region) > kRangeProgress ||
                        part.bound - before > kGapProgress * (cutoff() - before);
  parts_.remove_if([&](const Part& open) { return open.bound >= cutoff(); });
  return progress && !closed() && !monitor_.stopped();
}

bool Tightener::split() {
  if (closed() || monitor_.stopped()) return false;
  Part& part = parts_.front();
  const Vector felt = influence();
  const auto weight = [&](int k) { return felt[k] * clamped_width(part.region, k); };
  int chosen = -1;
  for (const EdgeQuantities& edge : whole_.edges()) {
    for (const int k : {edge.low, edge.high, edge.imaginary}) {
      if (chosen < 0 || weight(k) > weight(chosen)) chosen = k;
    }
  }
  if (chosen < 0) return false;
  const double middle = (part.region.range(chosen).lower + part.region.range(chosen).upper) / 2;
  if (!std::isfinite(middle)) return false;
  parts_.emplace_back(part).region.narrow(chosen, {middle, kInfinity});
  part.region.narrow(chosen, {-kInfinity, middle});
  return true;
}

void Tightener::find_cheapest(Part& part) {
  RangeSolver::Cheapest found = solver_.cheapest(part.region);
  part.bound = std::max(part.bound, found.bound);
  point_ = std::move(found.x);
}

// For the singular values that bind at the aim, and for the lowest at the relaxation's point.
void Tightener::add_stability_cuts(Part& part) {
  if (sigma_ == 0 || jacobian_.order() == 0 || jacobian_.order() > kDenseOrder) return;
  const Expansion expansion(part.region, jacobian_);
  contraction_ = expansion.contraction();
  if (!(contraction_ < 1)) return;
  std::vector<Vector> points;
  if (aim_.size() > 0) points.push_back(aim_);
  if (point_.size() > 0) points.push_back(whole_.quantities(point_));
  std::vector<SingularPair> pairs;
  for (const Vector& at : points) {
    for (SingularPair& pair : lowest_pairs(jacobian_, at, kPairs)) {
      double known = 0;
      for (const SingularPair& other : pairs)
        known = std::max(known, std::abs(pair.u.dot(other.u)));
      if (pair.sigma < kNearlyBinding * sigma_ && known < kSameDirection)
        pairs.push_back(std::move(pair));
    }
  }
  for (const SingularPair& pair : pairs) {
    for (Cut& cut : expansion.cuts(pair, sigma_, points, negligible_, solver_))
      part.region.add(std::move(cut));
  }
  if (!pairs.empty()) find_cheapest(part);
}

Vector Tightener::influence() const {
  const bool aimed = sigma_ > 0 && aim_.size() > 0 && jacobian_.order() > 0;
  const auto weakest = aimed ? lowest_pairs(jacobian_, aim_, 1) : std::vector<SingularPair>{};
  if (weakest.empty()) return Vector::Ones(whole_.size());
  const Vector left = jacobian_.left.transpose() * weakest[0].u;
  const Vector right = jacobian_.right * weakest[0].zeta;
  Vector felt = Vector::Zero(whole_.size());
  for (int term = 0; term < left.size(); ++term)
    felt[jacobian_.quantity[term]] += std::abs(left[term] * right[term]);
  for (const EdgeQuantities& edge : whole_.edges()) {
    felt[edge.distance] = felt[edge.difference] = felt[edge.imaginary] += felt[edge.real];
    felt[edge.low] += felt[edge.real] / 2;
    felt[edge.high] += felt[edge.real] / 2;
  }
  return felt;
}

}  // namespace vscopf::detail
