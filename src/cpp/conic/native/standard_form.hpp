// A conic program rearranged for the solver.
//
// - Blocks of one order are interleaved four at a time, for the kernels' lanes. Blocks that say
//   I ⪰ 0 fill the last batch of each order.
// - A block whose few rows touch many variables would fill the whole KKT matrix. Its rows become
//   equalities on new variables, which border the matrix instead.
// - The objective and each block are scaled.
#pragma once

#include "conic/program.hpp"

namespace vscopf::detail::native {

struct Batch {
  int order;
  int first_row;  // packed entry r of lane l is row first_row + kLanes r + l
};

class StandardForm {
 public:
  explicit StandardForm(const ConicProgram& original);

  // Writes the original program's x, y and z, each multiplied by `scale`.
  void restore(const Vector& x, const Vector& y, const Vector& z, double scale,
               ConicSolution& solution) const;

  ConicProgram program;  // `blocks` is not used
  std::vector<Batch> batches;
  double objective_scale = 1;  // the original objective over this one

 private:
  struct Origin {
    int row;  // of z, or of y for a row that became an equality
    bool is_equality;
    double scale;
  };
  int variables_, equalities_;
  std::vector<Origin> origins_;  // for each row of the original F
};

}  // namespace vscopf::detail::native
