#include "linalg/pivoted_front.hpp"

#include <algorithm>
#include <cstddef>
#include <limits>
#include <utility>

#include "linalg/lanes.hpp"

namespace vscopf::detail {
namespace {

// Within a panel a column is brought up to date only when it is tried as a pivot. The scratch
// holds W = L D for the panel's pivots, and then the columns on trial.
class FrontElimination {
 public:
  VSCOPF_INLINE FrontElimination(PivotedFront& front, double most_growth)
      : front_(front), stride_(PivotedFront::stride_for(front.size)), most_growth_(most_growth) {}

  VSCOPF_INLINE void run() {
    for (int refused = 0, next = 0; refused < front_.candidates - done_;) {
      if (next < done_ || next >= front_.candidates) next = done_;
      refused = try_pivot(next) ? 0 : refused + 1;
      next += refused > 0;
      if (done_ - panel_ >= PivotedFront::kPanel - 1) update_rest();
    }
    update_rest();
    front_.pivots = done_;
  }

 private:
  static constexpr double kGoodGrowth = 10;  // at which no better pivot is sought

  VSCOPF_INLINE double* column(int j) const { return front_.matrix + j * stride_; }
  VSCOPF_INLINE double* w(int j) const { return front_.scratch + (j - panel_) * stride_; }
  VSCOPF_INLINE int top() const { return done_ & ~3; }

  template <int kRows>
  VSCOPF_INLINE void fetch_rows(int i, int j, const double* from, double* out) const {
    Lanes sum[kRows];
    for (int r = 0; r < kRows; ++r) sum[r] = load(from + i + kLanes * r);
    const double *left = column(panel_) + i, *right = w(panel_) + j;
    for (int t = panel_; t < done_; ++t, left += stride_, right += stride_) {
      for (int r = 0; r < kRows; ++r) sum[r] = sum[r] - *right * load(left + kLanes * r);
    }
    for (int r = 0; r < kRows; ++r) store(out + i + kLanes * r, sum[r]);
  }

  // Puts column j into `out`, apart from its diagonal entry, which is returned.
  VSCOPF_INLINE double fetch(int j, double* out) const {
    double* const whole = column(j);
    for (int i = done_; i < j; ++i) whole[i] = column(i)[j];
    int i = top();
    for (; i + 4 * kLanes <= stride_; i += 4 * kLanes) fetch_rows<4>(i, j, whole, out);
    for (; i < stride_; i += kLanes) fetch_rows<1>(i, j, whole, out);
    for (i = top(); i < done_; ++i) out[i] = 0;
    return std::exchange(out[j], 0.0);
  }

  VSCOPF_INLINE double largest(const double* entries) const {
    Lanes most = all(0);
    for (int i = top(); i < stride_; i += kLanes) {
      const Lanes next = load(entries + i);
      most = max(most, max(next, -next));
    }
    return std::max(std::max(most.v[0], most.v[1]), std::max(most.v[2], most.v[3]));
  }

  VSCOPF_INLINE static double growth(double entry, double pivot) {
    return pivot == 0 ? std::numeric_limits<double>::infinity() : entry / std::abs(pivot);
  }

  // Weighs row j, the candidate most strongly tied to it, and the two together.
  VSCOPF_INLINE bool try_pivot(int j) {
    double *first = w(done_), *second = w(done_ + 1);
    const double a = fetch(j, first), alone = growth(largest(first), a);
    int partner = j;
    double tie = 0;
    for (int i = done_; alone > kGoodGrowth && i < front_.candidates; ++i) {
      if (std::abs(first[i]) > tie) tie = std::abs(first[partner = i]);
    }
    if (partner == j) return alone <= most_growth_ && take_one(j, a);

    const double c = fetch(partner, second), b = std::exchange(first[partner], 0.0);
    second[j] = 0;
    const double rest_a = largest(first), rest_c = largest(second);
    const double other = growth(std::max(rest_c, tie), c), determinant = a * c - b * b;
    const double both = std::abs(determinant) < b * b / 2
                            ? std::numeric_limits<double>::infinity()
                            : growth(std::max(std::abs(c) * rest_a + tie * rest_c,
                                              std::abs(a) * rest_c + tie * rest_a),
                                     determinant);
    if (!(std::min({alone, other, both}) <= most_growth_)) return false;
    if (both < std::min(alone, other)) return take_two(j, partner, a, b, c);
    first[partner] = second[j] = b;
    if (alone <= other) return take_one(j, a);
    std::copy(second + top(), second + stride_, first + top());
    return take_one(partner, c);
  }

  VSCOPF_INLINE bool take_one(int j, double pivot) {
    exchange(done_, j, 1);
    const double inverse = 1 / pivot;
    for (int i = top(); i < stride_; i += kLanes) {
      store(column(done_) + i, inverse * load(w(done_) + i));
    }
    front_.inverse[done_++] = {inverse, 0};
    front_.negative += pivot < 0;
    return true;
  }

  VSCOPF_INLINE bool take_two(int j, int partner, double a, double b, double c) {
    exchange(done_, j, 2);
    exchange(done_ + 1, partner == done_ ? j : partner, 2);
    const double scale = 1 / (a * c - b * b);
    for (int i = top(); i < stride_; i += kLanes) {
      const Lanes first = load(w(done_) + i), second = load(w(done_ + 1) + i);
      store(column(done_) + i, c * scale * first - b * scale * second);
      store(column(done_ + 1) + i, a * scale * second - b * scale * first);
    }
    front_.inverse[done_++] = {c * scale, -b * scale};
    front_.inverse[done_++] = {a * scale, 0};
    front_.negative += scale < 0 ? 1 : a < 0 ? 2 : 0;
    return true;
  }

  // Row j becomes the pivot row i ≤ j, whose own column is about to be overwritten.
  VSCOPF_INLINE void exchange(int i, int j, int on_trial) {
    if (i == j) return;
    std::swap(front_.unknowns[i], front_.unknowns[j]);
    for (int t = 0; t < done_; ++t) std::swap(column(t)[i], column(t)[j]);
    for (int t = panel_; t < done_ + on_trial; ++t) std::swap(w(t)[i], w(t)[j]);
    column(j)[j] = column(i)[i];
    for (int k = i + 1; k < j; ++k) column(k)[j] = column(i)[k];
    for (int k = j + 1; k < front_.size; ++k) column(j)[k] = column(i)[k];
  }

  template <int kRows>
  VSCOPF_INLINE void update_tile(int i, int j) {
    Lanes sum[4][kRows];
    for (int c = 0; c < 4; ++c) {
      for (int r = 0; r < kRows; ++r) sum[c][r] = load(column(j + c) + i + kLanes * r);
    }
    const double *left = column(panel_) + i, *right = w(panel_) + j;
    for (int t = panel_; t < done_; ++t, left += stride_, right += stride_) {
      for (int c = 0; c < 4; ++c) {
        for (int r = 0; r < kRows; ++r) sum[c][r] = sum[c][r] - right[c] * load(left + kLanes * r);
      }
    }
    for (int c = 0; c < 4; ++c) {
      for (int r = 0; r < kRows; ++r) store(column(j + c) + i + kLanes * r, sum[c][r]);
    }
  }

  VSCOPF_INLINE void update_rest() {
    if (done_ == panel_ || done_ == front_.size) return;
    // Tiles start at a multiple of four, and must leave L's columns as they are.
    for (int i = top(); i < done_; ++i) {
      for (int t = panel_; t < done_; ++t) w(t)[i] = 0;
    }
    for (int j = top(); j < stride_; j += kLanes) {
      int i = j;
      for (; i + 3 * kLanes <= stride_; i += 3 * kLanes) update_tile<3>(i, j);
      if (i + 2 * kLanes == stride_) update_tile<2>(i, j);
      if (i + kLanes == stride_) update_tile<1>(i, j);
    }
    panel_ = done_;
  }

  PivotedFront& front_;
  std::ptrdiff_t stride_;
  double most_growth_;
  int panel_ = 0, done_ = 0;  // the panel's first pivot, and the next one
};

}  // namespace

void PivotedFront::eliminate(double most_growth) {
  vectorised([&]() VSCOPF_KERNEL { FrontElimination(*this, most_growth).run(); });
}

}  // namespace vscopf::detail
