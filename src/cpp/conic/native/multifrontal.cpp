#include "conic/native/multifrontal.hpp"

#include <algorithm>
#include <numeric>

#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail::native {

Multifrontal::Multifrontal(const StandardForm& form, const Cones& cones, ThreadPool& pool,
                           double memory_limit)
    : pool_(pool), elements_(form, cones, pool.threads()) {
  const int variables = count(form.program.linear), unknowns = variables + count(form.program.b);
  symbolic_ = analyse(elements_.unknowns(), unknowns, variables);
  elements_.arrange(symbolic_);
  unknown_at_.resize(unknowns);
  signs_.resize(unknowns);
  for (int unknown = 0; unknown < unknowns; ++unknown) {
    unknown_at_[symbolic_.position[unknown]] = unknown;
    signs_[symbolic_.position[unknown]] = unknown < variables ? 1 : -1;
  }
  std::size_t factor_size = 0, stack_size = 0;
  int largest = 0;

  for (int front = 0; front < symbolic_.fronts(); ++front) {
    const std::size_t order = symbolic_.rows.length(front), pivots = symbolic_.pivots(front);
    factor_offset_.push_back(factor_size);
    factor_size += pivots * (2 * order - pivots + 1) / 2;
    largest = std::max(largest, symbolic_.rows.length(front));
  }
  schedule();
  stack_offset_.resize(symbolic_.fronts());
  for (const std::vector<int>& branch : branches_) stack_size = lay_out_fronts(branch, stack_size);
  stack_size = lay_out_fronts(trunk_, stack_size);
  const double bytes = 8.0 * static_cast<double>(factor_size + stack_size);
  if (bytes > memory_limit) {
    throw SolverError(text("the factorisation needs ", std::ceil(bytes / 1e6), " MB, and ",
                           std::floor(memory_limit / 1e6), " MB of memory are allowed"));
  }
  factors_.resize(factor_size);
  stacks_.setZero(stack_size);
  front_vectors_.resize(count(symbolic_.rows.items));
  scratch_.assign(pool.threads(), Vector::Zero(elimination_scratch(largest)));
}

// Splits the heaviest subtree until the threads' shares are even.
void Multifrontal::schedule() {
  const int fronts = symbolic_.fronts();
  std::vector<double> work(fronts);
  std::vector<int> first(fronts), roots;
  std::iota(first.begin(), first.end(), 0);
  for (int front = 0; front < fronts; ++front) {
    const double order = symbolic_.rows.length(front);
    work[front] += order * order * (symbolic_.pivots(front) + 40) + 400 * order;
    const int parent = symbolic_.parent[front];
    if (parent < 0) {
      roots.push_back(front);
      continue;
    }
    work[parent] += work[front];
    first[parent] = std::min(first[parent], first[front]);
  }
  std::vector<std::vector<int>> shares;
  while (true) {
    std::stable_sort(roots.begin(), roots.end(), [&](int a, int b) { return work[a] > work[b]; });
    std::vector<double> load(pool_.threads());
    shares.assign(load.size(), {});
    for (const int root : roots) {
      const auto lightest = std::min_element(load.begin(), load.end());
      *lightest += work[root];
      shares[lightest - load.begin()].push_back(root);
    }
    const auto [least, most] = std::minmax_element(load.begin(), load.end());
    if (*most <= 1.08 * *least || roots.empty() || trunk_.size() > 200) break;
    trunk_.push_back(roots.front());
    roots.erase(roots.begin());
    roots.insert(roots.end(), symbolic_.children[trunk_.back()].begin(),
                 symbolic_.children[trunk_.back()].end());
  }
  std::sort(trunk_.begin(), trunk_.end());
  for (const std::vector<int>& share : shares) {
    branches_.emplace_back();
    for (const int root : share) {
      for (int front = first[root]; front <= root; ++front) branches_.back().push_back(front);
    }
  }
}

// Two stacks, for fronts at even and at odd depth: a front's children are on top of the other one.
std::size_t Multifrontal::lay_out_fronts(const std::vector<int>& fronts, std::size_t first_free) {
  std::vector<int> side(symbolic_.fronts(), -1);
  for (auto front = fronts.rbegin(); front != fronts.rend(); ++front) {
    const int parent = symbolic_.parent[*front];
    side[*front] = parent >= 0 && side[parent] == 0;
  }
  std::size_t top[2] = {}, peak[2] = {};
  for (const int front : fronts) {
    const int own = side[front];
    stack_offset_[front] = top[own];
    top[own] += Front::storage(symbolic_.rows.length(front));
    peak[own] = std::max(peak[own], top[own]);
    for (const int child : symbolic_.children[front]) {
      if (side[child] >= 0) top[1 - own] -= Front::storage(symbolic_.rows.length(child));
    }
  }
  for (const int front : fronts) stack_offset_[front] += first_free + side[front] * peak[0];
  return first_free + peak[0] + peak[1];
}

void Multifrontal::factorize(Regularisation shift) {
  pool_.run(count(branches_), [&](int branch, int thread) {
    for (const int front : branches_[branch]) factorize_front(front, shift, thread, nullptr);
  });
  for (const int front : trunk_) {
    factorize_front(front, shift, 0, symbolic_.rows.length(front) > 100 ? &pool_ : nullptr);
  }
}

void Multifrontal::factorize_front(int index, Regularisation shift, int thread, ThreadPool* pool) {
  const Front front = front_at(index);
  const int n = front.order, pivots = symbolic_.pivots(index);
  const int parts = pool ? pool->threads() : 1;
  const auto add_children = [&](int part, int) {
    const auto mine = [&](int column) { return parts == 1 || column / 8 % parts == part; };
    for (int j = 0; j <= n; ++j) {
      // Updates write a little above the diagonal, which must not be left to grow without bound.
      const int from = j < n && n > 32 ? std::max(j - 16, 0) : 0;
      if (mine(j)) std::fill(front.column(j) + from, front.column(j) + n, 0.0);
    }
    for (const int c : symbolic_.children[index]) {
      const Front child = front_at(c);
      const int* places = symbolic_.parent_places.data() + symbolic_.rows.starts[c];
      for (int j = symbolic_.pivots(c); j <= child.order; ++j) {
        const bool magnitudes = j == child.order;
        const int target = magnitudes ? n : places[j];
        if (!mine(target)) continue;
        double* out = front.column(target);
        const double* in = child.column(j);
        for (int i = magnitudes ? symbolic_.pivots(c) : j; i < child.order; ++i)
          out[places[i]] += in[i];
      }
    }
  };
  pool ? pool->run(parts, add_children) : add_children(0, thread);
  elements_.add_to(front, index, thread, pool);
  eliminate(front, pivots, &signs_[symbolic_.first_pivot[index]], shift, scratch_[thread].data(),
            pool);
  double* out = &factors_[factor_offset_[index]];
  for (int j = 0; j < pivots; ++j) out = std::copy(front.column(j) + j, front.column(j) + n, out);
}

VSCOPF_INLINE void Multifrontal::forward(int index, const Vector& rhs) {
  const int n = symbolic_.rows.length(index), pivots = symbolic_.pivots(index);
  double* __restrict x = &front_vectors_[symbolic_.rows.starts[index]];
  const int* unknown = &unknown_at_[symbolic_.first_pivot[index]];
  for (int i = 0; i < n; ++i) x[i] = i < pivots ? rhs[unknown[i]] : 0;
  for (const int c : symbolic_.children[index]) {
    const int end = symbolic_.rows.starts[c + 1];
    for (int at = symbolic_.rows.starts[c] + symbolic_.pivots(c); at < end; ++at) {
      x[symbolic_.parent_places[at]] += front_vectors_[at];
    }
  }
  const double* __restrict column = &factors_[factor_offset_[index]];
  for (int j = 0; j < pivots; column += n - j, ++j) {
    const double value = x[j];
    for (int i = 1; i < n - j; ++i) x[j + i] -= value * column[i];
    x[j] = value / column[0];
  }
}

VSCOPF_INLINE void Multifrontal::backward(int index, Vector& solution) {
  const int n = symbolic_.rows.length(index), pivots = symbolic_.pivots(index);
  double* x = &front_vectors_[symbolic_.rows.starts[index]];
  const int* rows = symbolic_.rows[index].begin();
  for (int i = pivots; i < n; ++i) x[i] = solution[unknown_at_[rows[i]]];
  const double* column =
      &factors_[factor_offset_[index]] + std::size_t{1} * pivots * (2 * n - pivots + 1) / 2;
  for (int j = pivots - 1; j >= 0; --j) {
    column -= n - j;
    Lanes sums = all(0);
    double rest = 0;
    int i = n - j;
    for (; i > kLanes; i -= kLanes) sums += load(column + i - kLanes) * load(x + j + i - kLanes);
    while (--i > 0) rest += column[i] * x[j + i];
    solution[unknown_at_[rows[j]]] = x[j] -= sum(sums) + rest;
  }
}

void Multifrontal::solve(const Vector& rhs, Vector& solution) {
  const auto upwards = [&](const std::vector<int>& fronts) {
    vectorised([&]() VSCOPF_KERNEL {
      for (const int front : fronts) forward(front, rhs);
    });
  };
  const auto downwards = [&](const std::vector<int>& fronts) {
    vectorised([&]() VSCOPF_KERNEL {
      for (auto front = fronts.rbegin(); front != fronts.rend(); ++front)
        backward(*front, solution);
    });
  };
  pool_.run(count(branches_), [&](int branch, int) { upwards(branches_[branch]); });
  upwards(trunk_);
  downwards(trunk_);
  pool_.run(count(branches_), [&](int branch, int) { downwards(branches_[branch]); });
}

}  // namespace vscopf::detail::native
