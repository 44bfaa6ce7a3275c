// The ranges of linear functions over a region, by conic solves that differ only in their
// objective. Each end is a checked bound. The results do not depend on the number of threads.
#pragma once

#include "linalg/thread_pool.hpp"
#include "support/monitor.hpp"
#include "tightening/region.hpp"

namespace vscopf::detail {

class RangeSolver {
 public:
  // With 0 threads, all cores are used. The monitor is called on the caller's thread alone.
  RangeSolver(const Monitor& monitor, int threads);

  // Narrows these quantities in turn, but skips an end that an earlier solution has attained.
  void narrow(Region& region, const std::vector<int>& quantities);
  // Of each column of weights on the quantities, within the range that is known for it.
  std::vector<Range> ranges(const Region& region, const Matrix& weights, std::vector<Range> known);

  // The least cost in $/h, which is infinite if the region is proved empty, and a point near it.
  struct Cheapest {
    double bound = -kInfinity;
    Vector x;  // may be empty
  };
  Cheapest cheapest(const Region& region);

  int solves() const { return solves_; }

 private:
  struct End {
    Vector weights;  // of the function that is minimised
    Range known;
    double least = -kInfinity;
    Vector x = {};
  };
  void minimise(const Region& region, std::vector<End>& ends);

  const Monitor& monitor_;
  ThreadPool pool_;
  int solves_ = 0;
};

}  // namespace vscopf::detail
