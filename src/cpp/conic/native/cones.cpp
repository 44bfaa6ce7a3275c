#include "conic/native/cones.hpp"

#include <algorithm>

namespace vscopf::detail::native {

Cones::Cones(const StandardForm& form, ThreadPool& pool)
    : batches_(form.batches),
      f_(form.program.F),
      pool_(pool),
      identity_(Vector::Zero(f_.rows())),
      lambda_(identity_),
      g_(f_.rows() / kLanes),
      adjoint_(g_),
      metric_(g_) {
  constexpr double kChunkWork = 6000;
  double work = 0;
  int order = 0;
  for (int batch = 0; batch < count(batches_); ++batch) {
    if (batches_[batch].order != order || work > kChunkWork) {
      chunk_starts_.push_back(batch);
      work = 0;
    }
    order = batches_[batch].order;
    work += (order + 4.0) * order * order;
    degree_ += kLanes * order;
    for (int j = 0; j < order; ++j) {
      identity_.segment(batches_[batch].first_row + kLanes * packed_index(j, j), kLanes).setOnes();
    }
  }
  chunk_results_.resize(chunk_starts_.size());
  chunk_starts_.push_back(count(batches_));
  scratch_.assign(pool.threads(), std::vector<Entry>(3 * order * order));
}

template <typename Kernel>
void Cones::each_batch(const Kernel& kernel) {
  const int chunks = count(chunk_results_);
  pool_.run(chunks, [&](int task, int thread) {
    const int chunk = chunks - 1 - task;  // the largest blocks first
    Entry* scratch = scratch_[thread].data();
    const auto loop = [&](int order) VSCOPF_KERNEL {
      for (int batch = chunk_starts_[chunk]; batch < chunk_starts_[chunk + 1]; ++batch) {
        kernel(order, batch, chunk, scratch);
      }
    };
    // Most blocks have order 1 or 2, where a constant order lets the compiler unroll everything.
    const int order = batches_[chunk_starts_[chunk]].order;
    vectorised([&]() VSCOPF_KERNEL { order == 1 ? loop(1) : order == 2 ? loop(2) : loop(order); });
  });
}

bool Cones::rescale(const Vector& s, const Vector& z) {
  std::fill(chunk_results_.begin(), chunk_results_.end(), 1);
  each_batch([&](int k, int batch, int chunk, Entry* scratch) VSCOPF_KERNEL {
    const int row = batches_[batch].first_row, first = first_entry(batch);
    Entry *adjoint = &adjoint_[first], *metric = &metric_[first];
    if (!nesterov_todd(k, &s[row], &z[row], &g_[first], adjoint, &lambda_[row], scratch)) {
      chunk_results_[chunk] = 0;
    }
    for (int j = 0; j < k; ++j) {
      for (int i = 0; i <= j; ++i) {
        metric[i + j * k] = inner(k, adjoint + i * k, adjoint + j * k);
        metric[j + i * k] = conj(metric[i + j * k]);
      }
      metric[j + j * k].im = all(0);
    }
  });
  return std::count(chunk_results_.begin(), chunk_results_.end(), 0) == 0;
}

void Cones::transform(const std::vector<Entry>& by, const Vector& in, Vector& out) {
  each_batch([&](int k, int batch, int, Entry* scratch) VSCOPF_KERNEL {
    const int row = batches_[batch].first_row;
    congruence(k, &by[first_entry(batch)], &in[row], &out[row], scratch);
  });
}

void Cones::scale_slack(const Vector& s, Vector& scaled) { transform(g_, s, scaled); }

void Cones::unscale_multiplier(const Vector& scaled, Vector& z) { transform(adjoint_, scaled, z); }

void Cones::respond(const double* dx, Vector& ds, Vector& scaled, Vector& dz) {
  const int *starts = f_.outerIndexPtr(), *columns = f_.innerIndexPtr();
  const double* values = f_.valuePtr();
  each_batch([&](int k, int batch, int, Entry* scratch) VSCOPF_KERNEL {
    const int first = batches_[batch].first_row;
    for (int row = first; row < first + kLanes * k * k; ++row) {
      double value = 0;
      for (int at = starts[row]; at < starts[row + 1]; ++at) value += values[at] * dx[columns[at]];
      ds[row] = value;
    }
    congruence(k, &g_[first_entry(batch)], &ds[first], &scaled[first], scratch);
    congruence(k, &adjoint_[first_entry(batch)], &scaled[first], &dz[first], scratch);
  });
}

void Cones::corrector(const Vector& ds, const Vector& dz, double target, Vector& sum) {
  each_batch([&](int k, int batch, int, Entry* scratch) VSCOPF_KERNEL {
    const int row = batches_[batch].first_row;
    native::corrector(k, &lambda_[row], &ds[row], &dz[row], target, &sum[row], scratch);
  });
}

// A Cholesky attempt is far cheaper than an eigenvalue, and few batches shorten the step.
double Cones::longest_step(const Vector& ds, const Vector& dz, double most) {
  constexpr int kGrid = 4096;
  std::fill(chunk_results_.begin(), chunk_results_.end(), kGrid);
  each_batch([&](int k, int batch, int chunk, Entry* scratch) VSCOPF_KERNEL {
    const int row = batches_[batch].first_row;
    for (const Vector* direction : {&ds, &dz}) {
      int inside = 0, outside = chunk_results_[chunk] + 1;
      for (int trial = outside - 1; trial > inside; trial = (inside + outside) / 2) {
        const double step = most * trial / kGrid;
        (stays_inside(k, &lambda_[row], &(*direction)[row], step, scratch) ? inside : outside) =
            trial;
      }
      if (inside < chunk_results_[chunk]) chunk_results_[chunk] = inside;
    }
  });
  int shortest = kGrid;
  for (const int result : chunk_results_) shortest = std::min(shortest, result);
  return most * shortest / kGrid;
}

}  // namespace vscopf::detail::native
