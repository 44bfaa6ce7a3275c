#include "linalg/indefinite_ldl.hpp"

#include <algorithm>

#include "linalg/algebra.hpp"
#include "linalg/lanes.hpp"

namespace vscopf::detail {
namespace {

// A leaf whose update would be larger than this would swamp its neighbours' own entries.
constexpr double kLargestLeafUpdate = 1e7;

template <typename Item>
void make_room(std::vector<Item>& items, std::size_t needed) {
  // What is only reserved takes no memory until it is used.
  if (items.capacity() < needed) items.reserve(needed + needed / 4);
  if (items.size() < needed) items.resize(needed);
}

std::size_t triangle_of(std::size_t size) { return size * (size + 1) / 2; }

// From the multiple of four at or above each diagonal entry, which is all that a front reads.
void clear_lower_part(double* matrix, std::size_t stride) {
  constexpr std::size_t kNarrow = 48;  // up to which one call is quicker
  if (stride <= kNarrow) return std::fill(matrix, matrix + stride * stride, 0.0);
  for (std::size_t j = 0; j < stride; ++j) {
    std::fill(matrix + j * stride + j / kLanes * kLanes, matrix + (j + 1) * stride, 0.0);
  }
}

}  // namespace

IndefiniteLdl::IndefiniteLdl(const AssemblyTree& tree)
    : tree_(tree),
      factors_(tree_.fronts.size() - 1),
      inverse_(tree.order),
      leaf_inverse_(tree_.leaves.size()),
      link_values_(tree_.links.size()) {
  constexpr int kSpareRows = 32;
  std::vector<std::size_t> tops{0};
  std::size_t values = 0, stack = 0;
  int widest = 0;
  for (int f = 0; f < count(factors_); ++f) {
    const AssemblyTree::Front& front = tree_.fronts[f];
    const int size = tree_.fronts[f + 1].first_member - front.first_member;
    const int leaves = tree_.fronts[f + 1].first_leaf - front.first_leaf;
    const std::size_t pivots = front.pivots + (leaves + 3) / 4;
    values += pivots * PivotedFront::stride_for(size + leaves / 4);
    widest = std::max(widest, size);
    tops.resize(tops.size() - front.children);
    if (size > front.pivots) tops.push_back(tops.back() + triangle_of(size - front.pivots));
    stack = std::max(stack, tops.back());
  }
  widest += kSpareRows;
  make_room(values_, values + 2 * triangle_of(widest));
  make_room(stack_, stack + triangle_of(widest));
  make_room(scratch_, PivotedFront::scratch_for(widest));
  make_room(unknowns_, tree_.members.size() + tree_.leaves.size() + widest);
  make_room(places_, widest);
  contributions_.reserve(factors_.size());
}

// Returns how many must join the front.
int IndefiniteLdl::weigh_leaves(int front, const double* diagonal, const double* entries) {
  int joining = 0;
  for (int l = tree_.fronts[front].first_leaf; l < tree_.fronts[front + 1].first_leaf; ++l) {
    double largest = 0;
    for (int k = tree_.leaves[l].first_link; k < tree_.leaves[l + 1].first_link; ++k) {
      link_values_[k] = entries[tree_.links[k].source];
      largest = std::max(largest, std::abs(link_values_[k]));
    }
    const double pivot = diagonal[tree_.leaves[l].unknown];
    const bool stable = largest * largest < kLargestLeafUpdate * std::abs(pivot);
    leaf_inverse_[l] = stable ? 1 / pivot : 0;
    negative_ += leaf_inverse_[l] < 0;
    joining += leaf_inverse_[l] == 0;
  }
  return joining;
}

void IndefiniteLdl::add_leaves(int front, int extras, const double* diagonal, PivotedFront& dense) {
  const std::size_t stride = PivotedFront::stride_for(dense.size);
  double* const members = dense.matrix + extras * (stride + 1);
  int row = 0;
  for (int l = tree_.fronts[front].first_leaf; l < tree_.fronts[front + 1].first_leaf; ++l) {
    const int first = tree_.leaves[l].first_link, end = tree_.leaves[l + 1].first_link;
    if (leaf_inverse_[l] == 0) {
      double* const column = dense.matrix + row * stride;
      dense.unknowns[row] = tree_.leaves[l].unknown;
      column[row++] = diagonal[tree_.leaves[l].unknown];
      for (int k = first; k < end; ++k) column[extras + tree_.links[k].place] = link_values_[k];
      continue;
    }
    for (int j = first; j < end; ++j) {
      double* const column = members + tree_.links[j].place * stride;
      const double weight = link_values_[j] * leaf_inverse_[l];
      for (int i = j; i < end; ++i) column[tree_.links[i].place] -= weight * link_values_[i];
    }
  }
}

void IndefiniteLdl::add_children(int front, int extras, PivotedFront& dense) {
  const std::size_t stride = PivotedFront::stride_for(dense.size);
  int row = extras;
  for (int child = 0; child < tree_.fronts[front].children; ++child) {
    const Contribution from = contributions_.back();
    contributions_.pop_back();
    const Factor& factor = factors_[from.front];
    const int size = factor.size - factor.pivots;
    const int* const border = tree_.parent_place.data() + tree_.fronts[from.front + 1].first_member;
    int* const places = places_.data();
    row -= from.delayed;
    for (int k = 0; k < from.delayed; ++k) {
      places[k] = row + k;
      dense.unknowns[row + k] = unknowns_[factor.first_unknown + factor.pivots + k];
    }
    for (int k = from.delayed; k < size; ++k) places[k] = extras + border[k - size];
    const double* value = stack_.data() + (stack_top_ = from.first_value);
    for (int j = 0; j < size; ++j) {
      double* const column = dense.matrix + places[j] * stride;
      // Blocks keep their rows together, so most go four at a time.
      for (int i = j; i < size;) {
        if (i + kLanes <= size && places[i + kLanes - 1] == places[i] + kLanes - 1) {
          store(column + places[i], load(column + places[i]) + load(value));
          i += kLanes, value += kLanes;
        } else {
          column[places[i++]] += *value++;
        }
      }
    }
  }
}

void IndefiniteLdl::push_contribution(int front, const PivotedFront& dense) {
  const std::size_t stride = PivotedFront::stride_for(dense.size);
  contributions_.push_back({front, dense.candidates - dense.pivots, stack_top_});
  make_room(stack_, stack_top_ + triangle_of(dense.size - dense.pivots) + kLanes);
  for (int j = dense.pivots; j < dense.size; ++j) {
    const double* const from = dense.matrix + j * (stride + 1);
    double* const to = stack_.data() + stack_top_;
    for (int i = 0; i < dense.size - j; i += kLanes) store(to + i, load(from + i));
    stack_top_ += dense.size - j;
  }
}

// Each front is assembled where its columns of L are to stay, and the next overwrites the rest.
bool IndefiniteLdl::factor(const double* diagonal, const double* entries, double most_growth) {
  contributions_.clear();
  stack_top_ = 0;
  negative_ = 0;
  Factor next{};
  for (int f = 0; f < count(factors_); ++f) {
    const AssemblyTree::Front &front = tree_.fronts[f], &after = tree_.fronts[f + 1];
    int extras = weigh_leaves(f, diagonal, entries);
    for (int k = 1; k <= front.children; ++k) extras += (contributions_.end() - k)->delayed;
    const int size = extras + after.first_member - front.first_member;
    const std::size_t stride = PivotedFront::stride_for(size);
    make_room(values_, next.first_value + stride * stride + kLanes);
    make_room(unknowns_, next.first_unknown + size);
    make_room(scratch_, PivotedFront::scratch_for(size));
    make_room(places_, size);
    PivotedFront dense{values_.data() + next.first_value,
                       size,
                       extras + front.pivots,
                       unknowns_.data() + next.first_unknown,
                       inverse_.data() + next.first_pivot,
                       scratch_.data()};

    clear_lower_part(dense.matrix, stride);
    std::copy_n(tree_.members.data() + front.first_member, size - extras, dense.unknowns + extras);
    for (int k = extras; k < dense.candidates; ++k) {
      dense.matrix[k * (stride + 1)] = diagonal[dense.unknowns[k]];
    }
    for (int k = front.first_entry; k < after.first_entry; ++k) {
      const AssemblyTree::Entry& entry = tree_.entries[k];
      dense.matrix[(extras + entry.column) * stride + extras + entry.row] = entries[entry.source];
    }
    add_leaves(f, extras, diagonal, dense);
    add_children(f, extras, dense);
    dense.eliminate(most_growth);

    negative_ += dense.negative;
    factors_[f] = {next.first_value, next.first_unknown, next.first_pivot, size, dense.pivots};
    if (dense.candidates < size) {
      push_contribution(f, dense);
    } else if (dense.pivots < size) {
      return false;
    }
    next.first_value += stride * dense.pivots;
    next.first_unknown += size;
    next.first_pivot += dense.pivots;
  }
  return true;
}

}  // namespace vscopf::detail
