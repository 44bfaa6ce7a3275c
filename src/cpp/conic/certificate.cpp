#include "conic/certificate.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/dense_eigen.hpp"

namespace vscopf::detail {
namespace {

Eigen::MatrixXcd unpack(const double* packed, int order) {
  Eigen::MatrixXcd block(order, order);
  for (int column = 0; column < order; ++column) {
    for (int row = 0; row < column; ++row) {
      const double* entry = packed + packed_index(row, column);
      block(row, column) = Complex(entry[0], entry[1]) / kSqrt2;
      block(column, row) = std::conj(block(row, column));
    }
    block(column, column) = packed[packed_index(column, column)];
  }
  return block;
}

// Adds back each negative eigenpair, which leaves a block that is already in its cone untouched.
Vector project_onto_cones(const std::vector<int>& blocks, Vector z) {
  double* packed = z.data();
  for (const int order : blocks) {
    const HermitianEigen eigen = hermitian_eigen(unpack(packed, order));
    for (int k = 0; k < order && eigen.values[k] < 0; ++k) {
      for (int column = 0; column < order; ++column) {
        for (int row = 0; row <= column; ++row) {
          const Complex lift =
              -eigen.values[k] * eigen.vectors(row, k) * std::conj(eigen.vectors(column, k));
          double* entry = packed + packed_index(row, column);
          entry[0] += (row == column ? 1 : kSqrt2) * lift.real();
          if (row != column) entry[1] += kSqrt2 * lift.imag();
        }
      }
    }
    packed += order * order;
  }
  return z;
}

// The minimum of ½ curvature x² + slope x on [lower, upper].
long double minimum_on(double lower, double upper, double curvature, long double slope) {
  if (curvature > 0) {
    const long double x = std::clamp<long double>(-slope / curvature, lower, upper);
    return (0.5L * curvature * x + slope) * x;
  }
  return slope == 0 ? 0 : slope * (slope > 0 ? lower : upper);
}

struct Minimum {
  double value = -kInfinity;
  double magnitude = 0;  // of the terms that were summed, the scale of its rounding error
};

Minimum lagrangian_minimum(const ConicProgram& program, const Vector& y, const Vector& z,
                           double cost_weight) {
  if (y.size() != program.b.size() || z.size() != program.g.size()) return {};
  if (!y.allFinite() || !z.allFinite()) return {};
  const int n = count(program.linear);
  std::vector<long double> slope(n);
  for (int j = 0; j < n; ++j) slope[j] = cost_weight * program.linear[j];
  long double value = cost_weight * program.constant;
  double magnitude = 0;
  const auto subtract = [&](const SparseRows& rows, const Vector& offset, const Vector& weights) {
    for (int i = 0; i < rows.rows(); ++i) {
      const long double weight = weights[i];
      value -= weight * offset[i];
      magnitude += std::abs(weights[i] * offset[i]);
      for (SparseRows::InnerIterator entry(rows, i); entry; ++entry) {
        slope[entry.col()] -= weight * entry.value();
        magnitude += std::abs(weights[i] * entry.value());
      }
    }
  };
  subtract(program.A, -program.b, y);
  subtract(program.F, program.g, project_onto_cones(program.blocks, z));
  for (int j = 0; j < n; ++j) {
    value += minimum_on(program.box_lower[j], program.box_upper[j],
                        cost_weight * program.quadratic[j], slope[j]);
  }
  return {std::isfinite(value) ? static_cast<double>(value) : -kInfinity, magnitude};
}

double largest_coefficient(const SparseRows& rows, int first, int size) {
  double largest = 1;
  for (int i = first; i < first + size; ++i) {
    for (SparseRows::InnerIterator entry(rows, i); entry; ++entry) {
      largest = std::max(largest, std::abs(entry.value()));
    }
  }
  return largest;
}

}  // namespace

double objective_value(const ConicProgram& program, const Vector& x) {
  if (x.size() != program.linear.size()) return kInfinity;
  return 0.5 * x.dot(program.quadratic.cwiseProduct(x)) + program.linear.dot(x) + program.constant;
}

double primal_violation(const ConicProgram& program, const Vector& x) {
  if (x.size() != program.linear.size() || !x.allFinite()) return kInfinity;
  double worst = 0;
  const Vector residual = program.A * x - program.b;
  for (int i = 0; i < residual.size(); ++i) {
    worst = std::max(worst, std::abs(residual[i]) / largest_coefficient(program.A, i, 1));
  }
  const Vector slack = program.F * x + program.g;
  int first = 0;
  for (const int order : program.blocks) {
    const double lowest = hermitian_eigen(unpack(slack.data() + first, order)).values[0];
    worst = std::max(worst, -lowest / largest_coefficient(program.F, first, order * order));
    first += order * order;
  }
  return worst;
}

double checked_bound(const ConicProgram& program, const Vector& y, const Vector& z) {
  return lagrangian_minimum(program, y, z, 1).value;
}

bool proves_infeasible(const ConicProgram& program, const Vector& y, const Vector& z) {
  constexpr double kRoundingAllowance = 64 * std::numeric_limits<double>::epsilon();
  const Minimum minimum = lagrangian_minimum(program, y, z, 0);
  return minimum.value > kRoundingAllowance * minimum.magnitude;
}

}  // namespace vscopf::detail
