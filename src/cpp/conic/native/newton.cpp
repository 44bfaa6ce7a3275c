#include "conic/native/newton.hpp"

#include <algorithm>

namespace vscopf::detail::native {

Direction::Direction(const ConicProgram& program)
    : xy(program.linear.size() + program.b.size()),
      s(program.g.size()),
      z(s.size()),
      scaled_s(s.size()) {}

void Direction::clear() {
  for (Vector* part : {&xy, &s, &z, &scaled_s}) part->setZero();
}

void Direction::add(double weight, const Direction& other) {
  xy += weight * other.xy;
  s += weight * other.s;
  z += weight * other.z;
  scaled_s += weight * other.scaled_s;
}

NewtonSystem::NewtonSystem(const StandardForm& form, Cones& cones, ThreadPool& pool,
                           double memory_limit)
    : program_(form.program),
      cones_(cones),
      pool_(pool),
      f_transposed_(program_.F.transpose()),
      factors_(form, cones, pool, memory_limit),
      error_(program_.linear.size() + program_.b.size()) {
  for (int k = 0; k < kMostCorrections; ++k)
    corrections_.push_back({Direction(program_), Vector(error_.size())});
}

void NewtonSystem::transposed_product(const Vector& z, double* out) {
  constexpr int kRows = 1024;
  const int n = static_cast<int>(f_transposed_.rows());
  const int *starts = f_transposed_.outerIndexPtr(), *columns = f_transposed_.innerIndexPtr();
  const double* values = f_transposed_.valuePtr();
  pool_.run((n + kRows - 1) / kRows, [&](int task, int) {
    for (int row = task * kRows; row < std::min(n, (task + 1) * kRows); ++row) {
      double value = 0;
      for (int at = starts[row]; at < starts[row + 1]; ++at) value += values[at] * z[columns[at]];
      out[row] = value;
    }
  });
}

void NewtonSystem::solve(const Residuals& residuals, Shares eta, const Vector& c, double tolerance,
                         Direction& direction) {
  const auto n = program_.linear.size(), m = program_.b.size();
  direction.xy.setZero();
  direction.s = eta.primal * residuals.z;
  direction.scaled_s = eta.primal * residuals.scaled_z;
  direction.z = c - direction.scaled_s;
  cones_.unscale_multiplier(direction.z, direction.z);
  transposed_product(direction.z, error_.data());
  error_.head(n) -= eta.dual * residuals.x;
  error_.tail(m) = -eta.primal * residuals.y;

  double size = kInfinity;
  for (int k = 0; k < count(corrections_) && size > tolerance; ++k) {
    auto& [step, image] = corrections_[k];
    if (k == corrections_used_) step.clear(), ++corrections_used_;
    factors_.solve(error_, step.xy);
    cones_.respond(step.xy.data(), step.s, step.scaled_s, step.z);
    transposed_product(step.z, image.data());
    image.head(n) += program_.quadratic.cwiseProduct(step.xy.head(n));
    image.head(n).noalias() += program_.A.transpose() * step.xy.tail(m);
    image.tail(m).noalias() = program_.A * step.xy.head(n);
    // The first solve is taken whole: its residual is no guide to its small components.
    double weight = 1;
    if (k > 0) {
      for (int j = 1; j < k; ++j) {
        const Correction& earlier = corrections_[j];
        const double overlap = earlier.image.dot(image) / earlier.image.squaredNorm();
        image -= overlap * earlier.image;
        step.add(-overlap, earlier.direction);
      }
      weight = image.dot(error_) / image.squaredNorm();
      if (!std::isfinite(weight)) break;
    }
    direction.xy += weight * step.xy;
    direction.s += weight * step.s;
    direction.scaled_s += weight * step.scaled_s;
    direction.z -= weight * step.z;
    error_ -= weight * image;
    size = error_.norm();
  }
}

}  // namespace vscopf::detail::native
