#pragma once

#include <Eigen/SparseCore>
#include <complex>
#include <limits>
#include <vector>

namespace vscopf::detail {

using Complex = std::complex<double>;
using Vector = Eigen::VectorXd;
using ComplexVector = Eigen::VectorXcd;
using Matrix = Eigen::MatrixXd;
using SparseRows = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using SparseColumns = Eigen::SparseMatrix<double>;
using ComplexRows = Eigen::SparseMatrix<Complex, Eigen::RowMajor>;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kSqrt2 = 1.41421356237309504880;

template <typename Container>
int count(const Container& items) {
  return static_cast<int>(items.size());
}

inline Vector to_vector(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), count(values));
}

}  // namespace vscopf::detail
