#include "conic/builder.hpp"

namespace vscopf::detail {

int ProgramBuilder::add_variable(double box_lower, double box_upper, double quadratic,
                                 double linear) {
  box_lower_.push_back(box_lower);
  box_upper_.push_back(box_upper);
  quadratic_.push_back(quadratic);
  linear_.push_back(linear);
  return count(linear_) - 1;
}

void ProgramBuilder::end_equality(double value) {
  equality.end_row();
  b_.push_back(value);
}

void ProgramBuilder::end_cone_row(double offset) {
  cone.end_row();
  g_.push_back(offset);
}

ConicProgram ProgramBuilder::program(double constant) const {
  const int n = count(linear_);
  return {to_vector(quadratic_), to_vector(linear_),   constant,      equality.matrix(n),
          to_vector(b_),         cone.matrix(n),       to_vector(g_), blocks_,
          to_vector(box_lower_), to_vector(box_upper_)};
}

}  // namespace vscopf::detail
