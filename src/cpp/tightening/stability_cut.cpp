#include "tightening/stability_cut.hpp"

#include <cmath>

#include "linalg/dense_eigen.hpp"
#include "linalg/sparse_lu.hpp"

namespace vscopf::detail {
namespace {

constexpr double kRounding = 1e-9;  // relative, of the dense algebra
constexpr int kBalancingSweeps = 20;
constexpr int kDirectionsAtOnce = 8;
constexpr double kRestShare = 0.25;  // of what the secants give away, that the rest may add to it

// Weights w for which diag(w) gain diag(w)⁻¹ has a small Frobenius norm, by Osborne's balancing.
Vector balancing(const Matrix& gain) {
  const Matrix squares = gain.cwiseAbs2().array() + 1e-30;
  Vector weights = Vector::Ones(gain.rows());
  for (int sweep = 0; sweep < kBalancingSweeps; ++sweep) {
    const Vector into = squares * weights.cwiseInverse(), out = squares.transpose() * weights;
    weights = weights.cwiseProduct(out.cwiseQuotient(into).cwiseSqrt()).cwiseSqrt();
  }
  return weights.cwiseSqrt();
}

// ‖right left‖, through matrices of their inner size. Lanczos would bound it from below.
double product_norm(const SparseRows& right, const Matrix& left) {
  const SymmetricEigen gram = symmetric_eigen(left * left.transpose());
  const Matrix product = right * (gram.vectors * gram.values.cwiseAbs().cwiseSqrt().asDiagonal());
  return std::sqrt(symmetric_eigen(product.transpose() * product).values.maxCoeff());
}

// The most by which Σ value (vectorᵀ ξ)² over these concave directions falls below 0 on the box.
double box_loss(const Vector& values, const Matrix& vectors) {
  if (values.size() == 0) return 0;
  const double together = (vectors * values.asDiagonal() * vectors.transpose()).cwiseAbs().sum();
  return std::min(together, -values[0] * static_cast<double>(vectors.rows()));
}

}  // namespace

Expansion::Expansion(const Region& region, const RelativeJacobian& jacobian)
    : region_(region),
      jacobian_(jacobian),
      centre_(Vector::Zero(region.size())),
      radius_(centre_),
      place_(region.size(), -1) {
  for (const std::vector<int>* used : {&jacobian.quantity, &jacobian.squared}) {
    for (const int k : *used) {
      const Range range = region.range(k);
      centre_[k] = (range.lower + range.upper) / 2;
      radius_[k] = (range.upper - range.lower) / 2;
      if (place_[k] >= 0 || radius_[k] == 0) continue;
      place_[k] = count(varying_);
      varying_.push_back(k);
    }
  }
  const int order = jacobian.order();
  SparseLu lu;
  if (varying_.empty() || !radius_.allFinite() || !lu.factorize(jacobian.at(centre_))) return;
  inverse_.resize(order, order);
  for (int k = 0; k < order; ++k) inverse_.col(k) = lu.solve(Vector::Unit(order, k));

  const Vector root = radius_(jacobian.quantity).cwiseSqrt();
  inverse_left_ = inverse_ * jacobian.left * root.asDiagonal();
  SparseRows right = root.asDiagonal() * jacobian.right;
  const Vector weights = balancing(right * inverse_left_);
  inverse_left_ = inverse_left_ * weights.cwiseInverse().asDiagonal();
  right = weights.asDiagonal() * right;
  right_inverse_ = right * inverse_;
  if (inverse_left_.allFinite() && right_inverse_.allFinite())
    contraction_ = product_norm(right, inverse_left_) + 1e3 * kRounding;
}

Expansion::Quadratic Expansion::quadratic(const SingularPair& pair, double sigma) const {
  const Vector& zeta = pair.zeta;
  const Vector weighted = jacobian_.metric(centre_).cwiseProduct(zeta);
  const Vector z = sigma * (inverse_ * pair.u), y = inverse_.transpose() * weighted;
  const Vector left_y = jacobian_.left.transpose() * y, right_z = jacobian_.right * z;
  Matrix a = Matrix::Zero(jacobian_.order(), count(varying_)), b = a;
  for (int term = 0; term < count(jacobian_.quantity); ++term) {
    const int k = jacobian_.quantity[term];
    if (place_[k] < 0) continue;
    for (SparseRows::InnerIterator entry(jacobian_.right, term); entry; ++entry)
      a(entry.index(), place_[k]) += radius_[k] * left_y[term] * entry.value();
    for (SparseColumns::InnerIterator entry(jacobian_.left, term); entry; ++entry)
      b(entry.index(), place_[k]) += radius_[k] * right_z[term] * entry.value();
  }
  Vector linear = -(b.transpose() * y);
  for (int entry = 0; entry < jacobian_.order(); ++entry) {
    const int k = jacobian_.squared[entry];
    if (place_[k] < 0) continue;
    a(entry, place_[k]) -= radius_[k] * zeta[entry];
    linear[place_[k]] += radius_[k] * zeta[entry] * (z[entry] - zeta[entry] / 2);
  }
  const Matrix through_a = inverse_left_.transpose() * a, through_b = right_inverse_ * b;
  const double t = (through_b.norm() + 1e-100) / (through_a.norm() + 1e-100);
  const Matrix second = a.transpose() * (inverse_ * b);
  const Matrix remainder =
      t * (through_a.transpose() * through_a) + (through_b.transpose() * through_b) / t;
  return {weighted.dot(z) - (1 + weighted.dot(zeta)) / 2, linear,
          (second + second.transpose()) / 2 - remainder / (2 * (1 - contraction_))};
}

Vector Expansion::on_quantities(const Vector& weights) const {
  Vector spread = Vector::Zero(region_.size());
  spread(varying_) = weights.cwiseQuotient(radius_(varying_));
  return spread;
}

std::vector<Cut> Expansion::cuts(const SingularPair& pair, double sigma,
                                 const std::vector<Vector>& points, double negligible,
                                 RangeSolver& solver) const {
  if (!(contraction_ < 1)) return {};
  auto [constant, linear, curvature] = quadratic(pair, sigma);
  if (!curvature.allFinite()) return {};
  constant -= kRounding * (1 + linear.lpNorm<1>() + curvature.cwiseAbs().sum());
  const auto [values, vectors] = symmetric_eigen(curvature);
  const int concave = static_cast<int>((values.array() < 0).count());

  // The most concave directions get ranges of their own, until the box will do for the rest.
  double given_away = 0;
  for (int done = 0;;) {
    const double rest =
        box_loss(values.segment(done, concave - done), vectors.middleCols(done, concave - done));
    if (rest <= std::max(negligible, kRestShare * given_away)) {
      constant -= rest;
      break;
    }
    const int batch = std::min(kDirectionsAtOnce, concave - done);
    Matrix weights(region_.size(), batch);
    std::vector<Range> known;
    for (int k = 0; k < batch; ++k) {
      weights.col(k) = on_quantities(vectors.col(done + k));
      const double middle = weights.col(k).dot(centre_), reach = vectors.col(done + k).lpNorm<1>();
      known.push_back({middle - reach, middle + reach});
    }
    const std::vector<Range> found = solver.ranges(region_, weights, known);
    for (int k = 0; k < batch; ++k, ++done) {
      const double middle = weights.col(k).dot(centre_);
      const double lower = found[k].lower - middle - 1e-7, upper = found[k].upper - middle + 1e-7;
      linear += values[done] * (lower + upper) * vectors.col(done);
      constant -= values[done] * lower * upper;
      given_away -= values[done] * (upper - lower) * (upper - lower) / 4;
    }
    // It could not cut off the centre even if the rest were free.
    if (given_away > 1) return {};
  }

  std::vector<Cut> cuts;
  const Matrix convex = vectors.rightCols(values.size() - concave);
  for (const Vector& point : points) {
    const Vector from_centre = point - centre_;
    const Vector along =
        convex.transpose() * from_centre(varying_).cwiseQuotient(radius_(varying_));
    const Vector slopes = values.tail(convex.cols()).cwiseProduct(along);
    const Vector weights = on_quantities(linear + 2 * (convex * slopes));
    cuts.push_back({weights.sparseView(), weights.dot(centre_) + slopes.dot(along) - constant});
  }
  return cuts;
}

}  // namespace vscopf::detail
