#include "conic/native/solver.hpp"

#include <algorithm>
#include <chrono>

#include "conic/certificate.hpp"
#include "conic/native/newton.hpp"
#include "conic/work.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail::native {
namespace {

// Only just enough to outweigh rounding: more slows the corrections down.
constexpr Regularisation kRegularisation{1e-12, 1e-15};

int thread_count(const ConicProgram& program, int asked) {
  if (asked > 0) return std::min(asked, 256);
  double seconds = 0;
  for (const int order : program.blocks) seconds += block_work(order);
  const int useful = 1 + static_cast<int>(std::min(std::sqrt(seconds / 2e-3), 7.0));
  return std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, useful);
}

class Solver {
 public:
  Solver(const ConicProgram& original, const Settings& settings)
      : original_(original),
        settings_(settings),
        form_(original),
        p_(form_.program),
        n_(count(p_.linear)),
        m_(count(p_.b)),
        pool_(thread_count(original, settings.threads)),
        cones_(form_, pool_),
        newton_(form_, cones_, pool_, settings.memory_limit),
        x_(Vector::Zero(n_)),
        y_(Vector::Zero(m_)),
        s_(cones_.identity()),
        z_(s_),
        r_{x_, y_, s_, s_},
        pull_(x_),
        c_(s_),
        scaled_z_(s_),
        step_(p_),
        along_tau_(p_) {
    best_.history.reserve(settings.most_iterations + 1);
  }

  ConicSolution run() {
    int since_progress = 0;
    double least_mu = kInfinity;
    for (int iteration = 0;; ++iteration) {
      const double error = assess();
      best_.iterations = iteration;
      // Near the end only a smaller error is progress; before, so is a smaller μ.
      const bool progress =
          error < 0.8 * best_error_ || (best_error_ > 1e-4 && mu_ < 0.95 * least_mu);
      since_progress = progress ? 0 : since_progress + 1;
      least_mu = std::min(least_mu, mu_);
      if (error < best_error_) {
        best_error_ = error;
        form_.restore(x_, y_, z_, 1 / tau_, best_);
      }
      const double rough = original_.rough_error(best_.history.back().primal_objective);
      if (error <= std::max(settings_.tolerance, rough)) return finish(ConicStatus::kSolved);
      if (found_certificate()) return finish(ConicStatus::kInfeasible);
      if (must_stop()) return finish(ConicStatus::kStopped);
      const int patience = best_error_ < 1e-6 ? 2 : 6;
      if (iteration >= settings_.most_iterations || since_progress >= patience || !advance()) {
        return finish(best_error_ < 1e-2 ? ConicStatus::kInaccurate : ConicStatus::kFailed);
      }
    }
  }

 private:
  ConicSolution finish(ConicStatus status) {
    best_.status = status;
    return std::move(best_);
  }

  bool must_stop() const {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started_;
    return elapsed.count() >= settings_.time_limit ||
           (settings_.interrupted && settings_.interrupted());
  }

  // Computes the residuals, and returns the relative error of the iterate as a solution.
  double assess() {
    newton_.transposed_product(z_, pull_.data());
    pull_.noalias() += p_.A.transpose() * y_;
    r_.x = p_.quadratic.cwiseProduct(x_) + tau_ * p_.linear - pull_;
    r_.y.noalias() = p_.A * x_;
    r_.y -= tau_ * p_.b;
    r_.z.noalias() = p_.F * x_;
    r_.z += tau_ * p_.g - s_;
    const double curvature = x_.dot(p_.quadratic.cwiseProduct(x_)) / tau_;
    const double complementarity = s_.dot(z_);
    ray_value_ = p_.b.dot(y_) - p_.g.dot(z_);

    mu_ = (complementarity + tau_ * kappa_) / (cones_.degree() + 1);

    const double primal = (curvature / 2 + p_.linear.dot(x_)) / tau_ + p_.constant;
    const double dual = (ray_value_ - curvature / 2) / tau_ + p_.constant;
    const double infeasibility =
        std::max(r_.y.lpNorm<Eigen::Infinity>(), r_.z.lpNorm<Eigen::Infinity>()) / tau_;
    const double unit = form_.objective_scale, squared = tau_ * tau_;
    best_.history.push_back({unit * primal, unit * dual, unit * complementarity / squared,
                             infeasibility, unit * r_.x.lpNorm<Eigen::Infinity>() / tau_});

    // What the dual residual takes from the checked bound.
    double loss = 0;
    for (int j = 0; j < n_; ++j) {
      const double x = x_[j] / tau_, r = r_.x[j] / tau_;
      const double room = r > 0 ? x - p_.box_lower[j] : p_.box_upper[j] - x;
      const double linear = std::abs(r) * (std::isfinite(room) ? std::abs(room) : 1 + std::abs(x));
      loss += p_.quadratic[j] > 0 ? std::min(linear, r * r / p_.quadratic[j]) : linear;
    }
    const double drift = std::abs(y_.dot(r_.y) + z_.dot(r_.z)) / squared;
    const double size = std::max(std::abs(primal), 1e-3);
    const double gap = std::max(std::abs(primal - dual), complementarity / squared);
    dual_residual_lags_ = loss > 0.3 * gap;
    const double error = std::max({(gap + loss) / size, drift / size, 0.1 * infeasibility});
    return std::isnan(gap + loss + drift + infeasibility) ? kInfinity : error;
  }

  bool found_certificate() {
    if (!(ray_value_ > 0) || kappa_ < tau_) return false;
    double loss = 0;
    for (int j = 0; j < n_; ++j) {
      const double end = pull_[j] > 0 ? p_.box_upper[j] : p_.box_lower[j];
      if (std::isfinite(end)) loss += pull_[j] * end;
    }
    const bool exact = pull_.lpNorm<1>() <= 1e-9 * ray_value_;
    if (!exact && loss > 0.9 * ray_value_) return false;
    ConicSolution ray;
    form_.restore(x_, y_, z_, 1 / ray_value_, ray);
    if (!exact && !proves_infeasible(original_, ray.y, ray.z)) return false;
    best_.x.resize(0);
    best_.y = std::move(ray.y);
    best_.z = std::move(ray.z);
    return true;
  }

  // r_xᵀdx + r_yᵀdy + r_zᵀdz
  double along_residuals(const Direction& d) const {
    return r_.x.dot(d.xy.head(n_)) - r_.y.dot(d.xy.tail(m_)) + r_.z.dot(d.z);
  }

  struct Scalars {
    double delta, kappa, longest;
  };

  // Completes step_ for the right-hand side c_, and leaves its scaled dz in scaled_z_.
  Scalars solve_step(Shares eta, double tau_kappa_change, double tolerance) {
    newton_.solve(r_, eta, c_, tolerance, step_);
    const double total = mu_ * (cones_.degree() + 1);
    const double delta =
        (eta.primal * total + tau_kappa_change + cones_.lambda().dot(c_) + along_residuals(step_)) /
        (total - along_residuals(along_tau_));
    step_.add(delta, along_tau_);
    step_.scaled_s += delta * cones_.lambda();
    scaled_z_ = c_ - step_.scaled_s;
    const double kappa_change = tau_kappa_change / tau_ - kappa_ * delta;
    const double most = 1 / std::max({0.5, -delta, -kappa_change / kappa_});
    return {delta, kappa_change, cones_.longest_step(step_.scaled_s, scaled_z_, most)};
  }

  bool advance() {
    if (!cones_.rescale(s_, z_)) return false;
    cones_.scale_slack(r_.z, r_.scaled_z);
    newton_.factorize(kRegularisation);
    const double tolerance = std::max(1e-2 * std::hypot(r_.x.norm(), r_.y.norm()), 1e-11 * tau_);
    c_ = -2 * cones_.lambda();
    newton_.solve(r_, {1, 1}, c_, tolerance, along_tau_);

    c_ = -cones_.lambda();
    const Scalars affine = solve_step({1, 1}, -tau_ * kappa_, 100 * tolerance);
    const double centring = std::pow(1 - std::min(affine.longest, 1.0), 2);
    cones_.corrector(step_.scaled_s, scaled_z_, centring * mu_, c_);
    // The dual residual costs the bound far more than the gap does if both shrink alike.
    const Shares eta{1 - centring, dual_residual_lags_ ? 1 : 1 - centring};
    const double second_order = tau_ * affine.delta * affine.kappa;
    const Scalars full = solve_step(eta, centring * mu_ - tau_ * kappa_ - second_order, tolerance);

    // A short step is a sign of poor centring, and stays further from the boundary.
    const double alpha = std::min(1.0, (0.8 + 0.19 * std::min(full.longest, 1.0)) * full.longest);
    if (!(alpha > 0) || !std::isfinite(full.delta)) return false;
    const double growth = 1 + alpha * full.delta;
    x_ = growth * x_ + alpha * step_.xy.head(n_);
    y_ = growth * y_ - alpha * step_.xy.tail(m_);
    s_ = growth * s_ + alpha * step_.s;
    z_ = growth * z_ + alpha * step_.z;
    tau_ *= growth;
    kappa_ += alpha * full.kappa;
    return true;
  }

  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  const ConicProgram& original_;
  const Settings& settings_;
  const StandardForm form_;
  const ConicProgram& p_;
  const int n_, m_;
  ThreadPool pool_;
  Cones cones_;
  NewtonSystem newton_;

  Vector x_, y_, s_, z_;
  double tau_ = 1, kappa_ = 1;
  Residuals r_;
  Vector pull_;  // Aᵀ y + Fᵀ z
  double mu_ = 1;
  double ray_value_ = 0;  // bᵀy − gᵀz
  bool dual_residual_lags_ = false;
  Vector c_, scaled_z_;
  Direction step_, along_tau_;

  ConicSolution best_;
  double best_error_ = kInfinity;
};

}  // namespace

ConicSolution solve(const ConicProgram& program, const Settings& settings) {
  if (!(settings.tolerance > 0) || settings.most_iterations < 0 || settings.threads < 0 ||
      !(settings.time_limit >= 0) || !(settings.memory_limit >= 0)) {
    throw OptionError(
        "the tolerance must be positive, and threads and limits must not be negative");
  }
  return Solver(program, settings).run();
}

}  // namespace vscopf::detail::native
