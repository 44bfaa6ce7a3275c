#include "conic/native/elements.hpp"

#include <algorithm>
#include <utility>

namespace vscopf::detail::native {
namespace {

template <typename Visit>
void visit_block(const StandardForm& form, int element, Visit visit) {
  const Batch batch = form.batches[element / kLanes];
  for (int packed = 0; packed < batch.order * batch.order; ++packed) {
    const int row = batch.first_row + kLanes * packed + element % kLanes;
    for (SparseRows::InnerIterator entry(form.program.F, row); entry; ++entry) {
      visit(packed, entry.index(), entry.value());
    }
  }
}

}  // namespace

Elements::Elements(const StandardForm& form, const Cones& cones, int threads)
    : form_(form), cones_(cones) {
  const SparseRows& a = form.program.A;
  const int n = static_cast<int>(a.cols());
  std::vector<int> seen_by(n, -1);
  for (int element = 0; element < kLanes * count(form.batches); ++element) {
    visit_block(form, element, [&](int, int variable, double) {
      if (std::exchange(seen_by[variable], element) != element) unknowns_.items.push_back(variable);
    });
    unknowns_.end_list();
  }
  for (int row = 0; row < a.rows(); ++row) {
    for (SparseRows::InnerIterator entry(a, row); entry; ++entry) {
      unknowns_.items.insert(unknowns_.items.end(), {entry.index(), n + row});
      unknowns_.end_list();
    }
  }
  for (int unknown = 0; unknown < n + a.rows(); ++unknown) {
    unknowns_.items.push_back(unknown);
    unknowns_.end_list();
  }
  const int k = form.batches.empty() ? 0 : form.batches.back().order;
  scratch_.assign(threads, std::vector<Entry>(k * k + 2 * k));
}

void Elements::arrange(const Symbolic& symbolic) {
  const ConicProgram& program = form_.program;
  const int block_count = kLanes * count(form_.batches);
  for (int front = 0; front < symbolic.fronts(); ++front) {
    for (const int e : symbolic.elements[front]) {
      const int* unknown = unknowns_[e].begin();
      const int place = symbolic.place(front, *unknown);
      if (e < block_count) {
        add_block(e, front, symbolic);
      } else if (unknowns_.length(e) == 2) {
        fixed_.push_back(
            {symbolic.place(front, unknown[1]), place, program.A.valuePtr()[e - block_count]});
      } else if (*unknown < program.quadratic.size() && program.quadratic[*unknown] != 0) {
        fixed_.push_back({place, place, program.quadratic[*unknown]});
      }
    }
    first_fixed_.push_back(count(fixed_));
    first_block_.push_back(count(blocks_));
  }
  columns_.push_back({0, count(terms_)});
  unknowns_ = {};
}

void Elements::add_block(int element, int front, const Symbolic& symbolic) {
  std::vector<std::pair<int, Term>> placed;
  short column = 0;
  visit_block(form_, element, [&](int packed, int variable, double value) {
    while (packed >= packed_index(0, column + 1)) ++column;
    const auto row = static_cast<short>((packed - packed_index(0, column)) / 2);
    placed.push_back({symbolic.place(front, variable), {packed, row, column, value}});
  });
  std::sort(placed.begin(), placed.end(), [](const auto& a, const auto& b) {
    return std::pair{a.first, a.second.packed} < std::pair{b.first, b.second.packed};
  });
  Block block{form_.batches[element / kLanes].order, element / kLanes, element % kLanes,
              count(columns_), 0};
  std::vector<int> uses(block.order);
  for (auto next = placed.begin(); next != placed.end();) {
    columns_.push_back({next->first, count(terms_)});
    for (; next != placed.end() && next->first == columns_.back().place; ++next) {
      terms_.push_back(next->second);
      ++uses[next->second.pivot];
      ++uses[next->second.other];
    }
    // Each distinct pivot costs one outer product, so a term takes its more common index.
    const auto first = terms_.begin() + columns_.back().first_term;
    for (auto term = first; term != terms_.end(); ++term) {
      if (uses[term->other] > uses[term->pivot]) std::swap(term->pivot, term->other);
    }
    std::sort(first, terms_.end(), [](const Term& a, const Term& b) {
      return std::pair{a.pivot, a.packed} < std::pair{b.pivot, b.packed};
    });
    std::fill(uses.begin(), uses.end(), 0);
  }
  block.end_column = count(columns_);
  blocks_.push_back(block);
}

VSCOPF_INLINE void Elements::add_scalar_block(const Front& front, const Block& block) const {
  const double metric = cones_.metric(block.batch)->re.v[block.lane];
  for (int p = block.first_column; p < block.end_column; ++p) {
    const double weight = metric * metric * terms_[columns_[p].first_term].value;
    double* out = front.column(columns_[p].place);
    for (int q = p; q < block.end_column; ++q) {
      out[columns_[q].place] += weight * terms_[columns_[q].first_term].value;
    }
  }
}

// Four columns of the block's Fᵀ E F, one in each lane.
VSCOPF_INLINE void Elements::add_columns(const Front& front, const Block& block, int k, int first,
                                         Entry* scratch) const {
  const Entry* metric = cones_.metric(block.batch);
  Entry *left = scratch, *right = scratch + k;
  double* image = reinterpret_cast<double*>(scratch + 2 * k);
  const int lanes = std::min(kLanes, block.end_column - first);
  int next[kLanes] = {};
  for (int lane = 0; lane < lanes; ++lane) next[lane] = columns_[first + lane].first_term;

  for (int r = 0; r < k * k; ++r) store(image + kLanes * r, all(0));
  for (bool more = true; more;) {
    more = false;
    for (int i = 0; i < 2 * k; ++i) scratch[i] = Entry{};
    for (int lane = 0; lane < lanes; ++lane) {
      const int end = columns_[first + lane + 1].first_term;
      if (next[lane] == end) continue;
      const int pivot = terms_[next[lane]].pivot;
      for (int i = 0; i < k; ++i) {
        left[i].re.v[lane] = metric[i + pivot * k].re.v[block.lane];
        left[i].im.v[lane] = metric[i + pivot * k].im.v[block.lane];
      }
      for (; next[lane] < end && terms_[next[lane]].pivot == pivot; ++next[lane]) {
        const Term& term = terms_[next[lane]];
        const bool imaginary = (term.packed - std::max(term.pivot, term.other)) % 2 != 0;
        const double size = term.value * (term.other == pivot ? 0.5 : 1 / kSqrt2);
        const double re = imaginary ? 0 : size;  // conj(C(pivot, other))
        const double im = !imaginary ? 0 : pivot < term.other ? -size : size;
        for (int i = 0; i < k; ++i) {
          const Entry& r = metric[i + term.other * k];
          right[i].re.v[lane] += re * r.re.v[block.lane] - im * r.im.v[block.lane];
          right[i].im.v[lane] += re * r.im.v[block.lane] + im * r.re.v[block.lane];
        }
      }
      more |= next[lane] < end;
    }
    for (int j = 0; j < k; ++j) {
      const Entry a = all(kSqrt2) * left[j], b = all(kSqrt2) * right[j];
      double* at = image + kLanes * packed_index(0, j);
      for (int i = 0; i < j; ++i, at += 2 * kLanes) {
        const Entry sum =
            plus_inner(plus_inner({load(at), load(at + kLanes)}, b, left[i]), a, right[i]);
        store(at, sum.re);
        store(at + kLanes, sum.im);
      }
      store(at, load(at) + a.re * b.re + a.im * b.im);
    }
  }

  double* out[kLanes] = {};
  for (int lane = 0; lane < lanes; ++lane) out[lane] = front.column(columns_[first + lane].place);
  const Term* term = terms_.data() + columns_[first].first_term;
  for (int q = first; q < block.end_column; ++q) {
    Lanes sum = all(0);
    for (const Term* end = terms_.data() + columns_[q + 1].first_term; term != end; ++term) {
      sum += term->value * load(image + kLanes * term->packed);
    }
    const int place = columns_[q].place;
    if (q - first >= kLanes - 1) {
      for (int lane = 0; lane < kLanes; ++lane) out[lane][place] += sum.v[lane];
    } else {
      for (int lane = 0; lane <= q - first; ++lane) out[lane][place] += sum.v[lane];
    }
  }
}

void Elements::add_to(const Front& front, int index, int thread, ThreadPool* pool) {
  for (int k = first_fixed_[index]; k < first_fixed_[index + 1]; ++k) {
    front.column(fixed_[k].column)[fixed_[k].row] += fixed_[k].value;
  }
  for (int b = first_block_[index]; b < first_block_[index + 1]; ++b) {
    const Block& block = blocks_[b];
    if (block.order == 1) {
      add_scalar_block(front, block);
      continue;
    }
    const auto group = [&](int number, int worker) {
      const int first = block.first_column + kLanes * number;
      Entry* scratch = scratch_[worker].data();
      vectorised([&]() VSCOPF_KERNEL {
        block.order == 2 ? add_columns(front, block, 2, first, scratch)
                         : add_columns(front, block, block.order, first, scratch);
      });
    };
    const int groups = (block.end_column - block.first_column + kLanes - 1) / kLanes;
    if (pool && block.order >= 8) {
      pool->run(groups, group);
    } else {
      for (int number = 0; number < groups; ++number) group(number, thread);
    }
  }
}

}  // namespace vscopf::detail::native
