// The product of all blocks, with its current Nesterov–Todd scaling G. "Scaled" vectors are
// Gᴴ S G for a slack and G⁻¹ Z G⁻ᴴ for a multiplier; the iterate itself scales to λ for both.
#pragma once

#include "conic/native/hermitian.hpp"
#include "conic/native/standard_form.hpp"
#include "linalg/thread_pool.hpp"

namespace vscopf::detail::native {

class Cones {
 public:
  Cones(const StandardForm& form, ThreadPool& pool);

  int degree() const { return degree_; }
  const Vector& identity() const { return identity_; }
  const Vector& lambda() const { return lambda_; }

  // False if s or z is not inside the cones.
  bool rescale(const Vector& s, const Vector& z);
  // G Gᴴ of a batch.
  const Entry* metric(int batch) const { return metric_.data() + first_entry(batch); }

  void scale_slack(const Vector& s, Vector& scaled);
  void unscale_multiplier(const Vector& scaled, Vector& z);
  // ds = F dx, its scaled form, and dz = G (scaled) Gᴴ, in one pass over the blocks.
  void respond(const double* dx, Vector& ds, Vector& scaled, Vector& dz);

  // The sum of the scaled steps that aims at λ ∘ λ = target I, with Mehrotra's second-order term.
  void corrector(const Vector& ds, const Vector& dz, double target, Vector& sum);
  // The longest step up to `most`, to within 1/4096 of it, along two scaled directions.
  double longest_step(const Vector& ds, const Vector& dz, double most);

 private:
  int first_entry(int batch) const { return batches_[batch].first_row / kLanes; }
  // Calls kernel(order, batch, chunk, scratch) for every batch, chunks in parallel.
  template <typename Kernel>
  void each_batch(const Kernel& kernel);
  void transform(const std::vector<Entry>& by, const Vector& in, Vector& out);

  const std::vector<Batch>& batches_;
  const SparseRows& f_;
  ThreadPool& pool_;
  int degree_ = 0;
  std::vector<int> chunk_starts_;  // runs of batches of one order, of about equal work
  std::vector<int> chunk_results_;
  Vector identity_, lambda_;
  std::vector<Entry> g_, adjoint_, metric_;
  std::vector<std::vector<Entry>> scratch_;  // by thread
};

}  // namespace vscopf::detail::native
