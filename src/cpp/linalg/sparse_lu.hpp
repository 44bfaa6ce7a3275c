// Left-looking sparse LU with threshold pivoting (Gilbert and Peierls), for matrices that share one
// nearly symmetric pattern. Grid Jacobians have too little fill for supernodes to pay, and Eigen's
// SparseLU was measured to be several times slower on them.
#pragma once

#include "linalg/algebra.hpp"

namespace vscopf::detail {

class SparseLu {
 public:
  // False if the matrix is singular. The ordering of the first matrix serves the later ones.
  bool factorize(const SparseColumns& matrix);
  int order() const { return count(columns_); }
  Vector solve(const Vector& rhs) const;
  Vector solve_transposed(const Vector& rhs) const;

 private:
  // Without its diagonal, by columns. Rows are counted in pivot order once it is complete.
  struct Triangle {
    void clear();
    void add(int row, double value);
    void end_column() { starts.push_back(count(rows)); }
    void subtract_column(int column, double factor, Vector& x) const;
    double dot_column(int column, const Vector& x) const;

    std::vector<int> starts, rows;
    std::vector<double> values;
  };

  int choose_pivot(const std::vector<int>& candidates, const Vector& x) const;

  std::vector<int> columns_, rank_;  // in elimination order, and its inverse
  std::vector<int> step_of_row_;     // at which each row became a pivot; −1 before that
  Vector row_scale_, pivots_;
  Triangle lower_, upper_;
};

}  // namespace vscopf::detail
