#include "nlp/barrier_problem.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace vscopf::detail::nlp {
namespace {

constexpr double kLargestDerivative = 100;  // of a scaled row at the start
constexpr double kUsualMultiplier = 100;    // errors are relative to a mean above this
constexpr double kNoBound = 1e19;
// Bounds are widened by a trifle, so that those which meet the rows in one point leave an interior.
constexpr double kWidening = 1e-9, kMostWidening = 1e-7;
constexpr double kPull = 1e-5;
constexpr double kColdPush = 0.1;  // the share of its range by which a start is kept from a bound
constexpr double kColdBarrier = 10;
// A warm start jams unless each product of a gap and its multiplier is this share of the usual one.
constexpr double kLeastCentrality = 0.1;

double sum_of_logarithms(const Vector& values) {
  double sum = 0, product = 1;
  for (const double value : values) {
    product *= value;
    if (product < 1e-150 || product > 1e150) sum += std::log(std::exchange(product, 1.0));
  }
  return sum + std::log(product);
}

}  // namespace

double Errors::overall(double mu) const {
  const double centring = std::max(largest_product - mu, mu - least_product);
  return std::max({dual, primal, largest_product > 0 ? centring / product_scale : 0});
}

BarrierProblem::BarrierProblem(const Program& given, const Settings& settings)
    : program(given),
      n(count(given.start)),
      m(count(given.row_lower)),
      gradient(n),
      jacobian(count(given.jacobian_rows)),
      stationarity(n + m),
      evaluator_(given.evaluator()),
      row_scale_(m),
      scratch_(n + m),
      unknown_(n + m),
      bounded_(n + m) {
  const double push = settings.warm ? settings.push : kColdPush;
  elasticity.centre.setZero(n);
  at.primal.resize(n + m);
  at.constraints.resize(m);
  at.residual.resize(m);
  for (int j = 0; j < n; ++j) {
    at.primal[j] = program.start[j];
    add_bounds(j, program.lower[j], program.upper[j], 1, push);
    unknown_[j] = program.lower[j] < program.upper[j];
  }
  scale_rows();
  for (int i = 0; i < m; ++i) {
    at.primal[n + i] = row_scale_[i] * at.constraints[i];
    add_bounds(n + i, program.row_lower[i], program.row_upper[i], row_scale_[i], push);
    unknown_[n + i] = bounded_[n + i] || program.row_lower[i] == program.row_upper[i];
  }
  at.gaps.resize(count(bounds));
  for (int b = 0; b < count(bounds); ++b) {
    at.gaps[b] = bounds[b].side * (at.primal[bounds[b].index] - bounds[b].value);
  }
  start_multipliers(settings);
  evaluate(at);
  linearise();
}

void BarrierProblem::scale_rows() {
  evaluator_->values(at.primal.data(), at.constraints.data());
  evaluator_->derivatives(gradient.data(), jacobian.data());
  row_scale_.setOnes();
  for (int k = 0; k < count(jacobian); ++k) {
    double& scale = row_scale_[program.jacobian_rows[k]];
    if (scale * std::abs(jacobian[k]) > kLargestDerivative) {
      scale = kLargestDerivative / std::abs(jacobian[k]);
    }
  }
}

void BarrierProblem::add_bounds(int index, double lower, double upper, double scale, double push) {
  double& start = at.primal[index];
  if (lower == upper) {
    start = scale * lower;
    return;
  }
  const bool two_sided = lower > -kNoBound && upper < kNoBound;
  for (const double side : {1.0, -1.0}) {
    const double limit = side > 0 ? lower : upper;
    if (side * limit <= -kNoBound) continue;
    const double size = std::max(1.0, std::abs(limit));
    const double value = scale * (limit - side * std::min(kWidening * size, kMostWidening));
    const double room = push * std::min(std::max(1.0, std::abs(value)), scale * (upper - lower));
    const double least = std::max(room, 1e-15 * std::abs(value));
    if (side * (start - value) < least) start = value + side * least;
    bounds.push_back({index, side, value, two_sided ? 0 : kPull});
    bounded_[index] = true;
  }
}

void BarrierProblem::start_multipliers(const Settings& settings) {
  at.rows.setZero(m);
  at.duals = kColdBarrier / at.gaps.array();
  first_barrier = settings.warm ? settings.barrier : kColdBarrier;
  if (!settings.warm) return;
  const Multipliers& warm = *settings.warm;
  for (int i = 0; i < m; ++i) {
    if (unknown_[n + i]) at.rows[i] = warm.rows[i] / row_scale_[i];
  }
  for (int b = 0; b < count(bounds); ++b) {
    const auto [index, side, value, pull] = bounds[b];
    const double given =
        index < n ? (side > 0 ? warm.lower : warm.upper)[index] : -side * at.rows[index - n];
    at.duals[b] = std::max(given, settings.push);
  }
  const double mean = at.gaps.dot(at.duals) / std::max(count(bounds), 1);
  const double least = kLeastCentrality * (settings.adaptive ? mean : settings.barrier);
  at.duals = at.duals.array().max(least / at.gaps.array());
}

void BarrierProblem::evaluate(Iterate& point) {
  point.cost = evaluator_->values(point.primal.data(), point.constraints.data());
  point.objective = point.cost;
  if (restoring()) {
    point.objective =
        elasticity.softness * point.rows.squaredNorm() / 2 +
        elasticity.proximity * (point.primal.head(n) - elasticity.centre).squaredNorm() / 2;
  }
  point.infeasibility = 0;
  point.constraints.array() *= row_scale_.array();
  for (int i = 0; i < m; ++i) {
    if (!unknown_[n + i]) point.primal[n + i] = point.constraints[i];
    point.residual[i] =
        point.constraints[i] - point.primal[n + i] - elasticity.softness * point.rows[i];
    point.infeasibility += std::abs(point.residual[i]);
  }
  point.barrier_sum = -sum_of_logarithms(point.gaps);
  for (int b = 0; b < count(bounds); ++b) point.barrier_sum += bounds[b].pull * point.gaps[b];
}

void BarrierProblem::linearise() {
  evaluator_->derivatives(gradient.data(), jacobian.data());
  if (restoring()) gradient = elasticity.proximity * (at.primal.head(n) - elasticity.centre);
  stationarity.head(n) = gradient;
  stationarity.tail(m) = -at.rows;
  for (int k = 0; k < count(jacobian); ++k) {
    const int row = program.jacobian_rows[k];
    jacobian[k] *= row_scale_[row];
    stationarity[program.jacobian_columns[k]] += jacobian[k] * at.rows[row];
  }
  measure();
}

void BarrierProblem::measure() {
  errors = {};
  errors.least_product = kInfinity;
  scratch_ = stationarity;
  double duals = 0, rows = 0;
  for (int b = 0; b < count(bounds); ++b) {
    const double product = at.gaps[b] * at.duals[b];
    errors.least_product = std::min(errors.least_product, product);
    errors.largest_product = std::max(errors.largest_product, product);
    errors.mean_product += product;
    scratch_[bounds[b].index] -= bounds[b].side * at.duals[b];
    duals += at.duals[b];
  }
  for (int j = 0; j < n; ++j) {
    if (unknown_[j]) errors.dual = std::max(errors.dual, std::abs(scratch_[j]));
  }
  for (int i = 0; i < m; ++i) {
    if (bounded_[n + i]) errors.dual = std::max(errors.dual, std::abs(scratch_[n + i]));
    errors.primal = std::max(errors.primal, std::abs(at.residual[i]));
    const double value = at.constraints[i] / row_scale_[i];
    errors.violation =
        std::max({errors.violation, program.row_lower[i] - value, value - program.row_upper[i]});
    rows += std::abs(at.rows[i]);
    errors.largest_multiplier = std::max(errors.largest_multiplier, std::abs(at.rows[i]));
  }
  const int products = std::max(count(bounds), 1);
  errors.mean_product /= products;
  errors.dual /= std::max(1.0, (duals + rows) / (products + m) / kUsualMultiplier);
  errors.product_scale = std::max(1.0, duals / products / kUsualMultiplier);
  if (!std::isfinite(at.objective + at.infeasibility + scratch_.sum())) errors.dual = kInfinity;
}

void BarrierProblem::find_hessian(double* entries) {
  scratch_.head(m) = at.rows.cwiseProduct(row_scale_);
  evaluator_->hessian(restoring() ? 0 : 1, scratch_.data(), entries);
}

Step BarrierProblem::empty_step() const {
  return {Vector(n + m), Vector(m), Vector(count(bounds)), Vector(count(bounds))};
}

void BarrierProblem::write(Solution& solution) const {
  Multipliers& found = solution.multipliers;
  solution.x = at.primal.head(n);
  found = {at.rows.cwiseProduct(row_scale_), Vector::Zero(n), Vector::Zero(n)};
  for (int b = 0; b < count(bounds) && bounds[b].index < n; ++b) {
    (bounds[b].side > 0 ? found.lower : found.upper)[bounds[b].index] = at.duals[b];
  }
  for (int j = 0; j < n; ++j) {
    if (!unknown_[j])
      (stationarity[j] > 0 ? found.lower : found.upper)[j] = std::abs(stationarity[j]);
  }
}

}  // namespace vscopf::detail::nlp
