#include "local/prober.hpp"

#include "linalg/lanczos.hpp"

namespace vscopf::detail {

Prober::Prober(const Grid& grid, const SigmaReading& start, const ProbeSettings& settings)
    : grid_(grid), settings_(settings), recent_(binding_directions(start)) {}

Probes Prober::choose(const ComplexVector& voltage, double level, bool may_follow) const {
  const SparseLu jacobian = factorized(stability_jacobian(grid_, voltage));
  const Triplets lowest = lowest_triplets(jacobian, settings_.most_lowest);
  const int found = count(lowest.sigma);
  for (int size = count(recent_);
       may_follow && size > 0 && size <= std::min(settings_.most_followed, found); ++size) {
    if (size == found ||
        lowest.sigma[size] >= settings_.apart * std::max(level, lowest.sigma[size - 1])) {
      return {triplets_within(jacobian, lowest.left.leftCols(size)), true};
    }
  }
  const auto near = (lowest.sigma.array() < settings_.near * level).count();
  Matrix span = lowest.left.leftCols(std::max<Eigen::Index>(near, 1));
  for (const std::vector<Vector>* directions : {&recent_, &older_}) {
    for (const Vector& direction : *directions) {
      if (span.cols() < settings_.most_probes)
        span = extend_basis(span, direction, settings_.negligible);
    }
  }
  return {triplets_within(jacobian, span), false};
}

void Prober::learn(const ComplexVector& voltage, const SigmaReading& found, bool slow,
                   bool rejected) {
  if (!recent_.empty()) older_.insert(older_.begin(), recent_[0]);
  older_.resize(slow ? std::min(count(older_), settings_.most_older) : 0);
  recent_ = binding_directions(found);
  if (!rejected) return;
  const Triplets lowest = lowest_triplets(factorized(stability_jacobian(grid_, voltage)), 2);
  for (int k = count(lowest.sigma) - 1; k >= 0; --k) {
    const bool missed = lowest.sigma[k] < (found.sigma_min + found.seen_sigma) / 2;
    if (missed) recent_.insert(recent_.begin(), lowest.left.col(k));
  }
}

std::vector<Vector> Prober::binding_directions(const SigmaReading& reading) const {
  std::vector<Vector> directions;
  const Matrix& factor = reading.sigma_multiplier;
  for (int k = 0; k < factor.cols(); ++k) {
    if (factor.col(k).squaredNorm() > settings_.negligible * factor.squaredNorm())
      directions.push_back(factor.col(k).normalized());
  }
  return directions;
}

}  // namespace vscopf::detail
