// A multifrontal LDLᵀ of the KKT matrix, without pivoting. All memory is laid out at construction.
// Each sum is taken in one fixed order, so the factors do not depend on the number of threads.
#pragma once

#include "conic/native/elements.hpp"

namespace vscopf::detail::native {

class Multifrontal {
 public:
  // Throws SolverError if it would need more than `memory_limit` bytes.
  Multifrontal(const StandardForm& form, const Cones& cones, ThreadPool& pool, double memory_limit);

  void factorize(Regularisation shift);
  void solve(const Vector& rhs, Vector& solution);

 private:
  void schedule();
  std::size_t lay_out_fronts(const std::vector<int>& fronts, std::size_t first_free);
  Front front_at(int index) {
    return {&stacks_[stack_offset_[index]], symbolic_.rows.length(index)};
  }
  void factorize_front(int index, Regularisation shift, int thread, ThreadPool* pool);
  VSCOPF_INLINE void forward(int index, const Vector& rhs);
  VSCOPF_INLINE void backward(int index, Vector& solution);

  ThreadPool& pool_;
  Elements elements_;
  Symbolic symbolic_;
  std::vector<int> unknown_at_;             // by position
  std::vector<signed char> signs_;          // by position
  std::vector<std::vector<int>> branches_;  // fronts of whole subtrees, independent of each other
  std::vector<int> trunk_;                  // the fronts above them
  std::vector<std::size_t> factor_offset_, stack_offset_;
  Vector factors_, stacks_;
  Vector front_vectors_;  // like symbolic_.rows.items
  std::vector<Vector> scratch_;
};

}  // namespace vscopf::detail::native
