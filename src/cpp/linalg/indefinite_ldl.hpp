// Multifrontal LDLᵀ of a sparse symmetric indefinite matrix, with its inertia. A row that offers no
// stable pivot in its own front waits for the next one up the tree.
#pragma once

#include <cstddef>
#include <vector>

#include "linalg/assembly_tree.hpp"
#include "linalg/pivoted_front.hpp"

namespace vscopf::detail {

class IndefiniteLdl {
 public:
  // The tree must outlive it.
  explicit IndefiniteLdl(const AssemblyTree& tree);

  // False if the matrix is singular. It allocates only if more rows wait than there is room for.
  bool factor(const double* diagonal, const double* entries, double most_growth);
  int negative_eigenvalues() const { return negative_; }
  void solve(double* x);

 private:
  struct Factor {
    std::size_t first_value;
    int first_unknown, first_pivot, size, pivots;
  };
  // A front's Schur complement on the stack: the rows that wait, then its border.
  struct Contribution {
    int front, delayed;
    std::size_t first_value;
  };

  int weigh_leaves(int front, const double* diagonal, const double* entries);
  void add_children(int front, int extras, PivotedFront& dense);
  void add_leaves(int front, int extras, const double* diagonal, PivotedFront& dense);
  void push_contribution(int front, const PivotedFront& dense);
  inline void forward(const Factor& factor, double* x);
  inline void backward(const Factor& factor, double* x);

  const AssemblyTree& tree_;
  std::vector<Factor> factors_;
  std::vector<double> values_, stack_, scratch_;
  std::vector<int> unknowns_, places_;
  std::vector<InversePivot> inverse_;
  std::vector<double> leaf_inverse_, link_values_;  // 0 for a leaf that joined its front
  std::vector<Contribution> contributions_;
  std::size_t stack_top_ = 0;
  int negative_ = 0;
};

}  // namespace vscopf::detail
