// Solves the Newton equations
//
//   P dx − Aᵀ dy − Fᵀ dz = −η r_x,   A dx = −η r_y,   ds = F dx + η r_z,   scaled ds + dz = c.
//
// Eliminating ds and dz leaves the matrix of elements.hpp. Near the optimum its factors are only
// approximate, so they precondition a minimal-residual iteration on the unreduced equations. dz is
// accumulated with dx, not recomputed from it: the bound needs the first equation to hold exactly,
// while the last one tolerates rounding.
#pragma once

#include "conic/native/multifrontal.hpp"

namespace vscopf::detail::native {

struct Residuals {
  Vector x, y, z;
  Vector scaled_z;
};

// η: the shares of the residuals that a full step removes.
struct Shares {
  double primal, dual;
};

struct Direction {
  explicit Direction(const ConicProgram& program);  // unset, so it takes no memory until used
  void clear();
  void add(double weight, const Direction& other);

  Vector xy;  // dx, then −dy
  Vector s, z, scaled_s;
};

class NewtonSystem {
 public:
  NewtonSystem(const StandardForm& form, Cones& cones, ThreadPool& pool, double memory_limit);

  void factorize(Regularisation shift) { factors_.factorize(shift); }

  // Aims to leave an error of norm `tolerance` in the first two equations.
  void solve(const Residuals& residuals, Shares eta, const Vector& c, double tolerance,
             Direction& direction);

  // out = Fᵀ z
  void transposed_product(const Vector& z, double* out);

 private:
  static constexpr int kMostCorrections = 8;

  struct Correction {
    Direction direction;  // its z has the opposite sign
    Vector image;
  };

  const ConicProgram& program_;
  Cones& cones_;
  ThreadPool& pool_;
  SparseRows f_transposed_;
  Multifrontal factors_;
  Vector error_;
  std::vector<Correction> corrections_;
  int corrections_used_ = 0;
};

}  // namespace vscopf::detail::native
