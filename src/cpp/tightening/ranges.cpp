#include "tightening/ranges.hpp"

#include <algorithm>
#include <cmath>

#include "conic/certificate.hpp"
#include "conic/native/solver.hpp"

namespace vscopf::detail {
namespace {

constexpr int kBatch = 16;          // solves, after which the region is updated
constexpr double kAttained = 0.03;  // of a range, by which a solve could still move its end
constexpr double kAccuracy = 1e-3;  // of a range
constexpr double kNarrowest = 1e-6;

double width(Range range) { return range.upper - range.lower; }
Range negated(Range range) { return {-range.upper, -range.lower}; }

}  // namespace

RangeSolver::RangeSolver(const Monitor& monitor, int threads)
    : monitor_(monitor),
      pool_(std::clamp(threads ? threads : static_cast<int>(std::thread::hardware_concurrency()), 1,
                       kBatch)) {}

void RangeSolver::minimise(const Region& region, std::vector<End>& ends) {
  const ConicProgram shared = region.program(true);
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<bool> stopped = monitor_.stopped();
  std::vector<std::exception_ptr> errors(ends.size());
  native::Settings settings;
  settings.tolerance = kAccuracy;
  settings.most_iterations = 50;
  settings.threads = 1;
  settings.interrupted = [&] {
    if (std::this_thread::get_id() == caller && monitor_.stopped()) stopped = true;
    return stopped.load();
  };
  pool_.run(count(ends), [&](int k, int) {
    if (stopped) return;
    End& end = ends[k];
    // The known range becomes [1, 2], so that the solver's relative error is a share of it.
    const bool bounded = std::isfinite(width(end.known));
    const double unit = bounded ? std::max(width(end.known), kNarrowest) : 1;
    const double origin = bounded ? end.known.lower - unit : 0;
    try {
      ConicProgram program = shared;
      region.aim(program, end.weights / unit, -origin / unit);
      ConicSolution solution = native::solve(program, settings);
      const bool ray = solution.status == ConicStatus::kInfeasible;
      end.least = ray && proves_infeasible(program, solution.y, solution.z)
                      ? kInfinity
                      : origin + unit * checked_bound(program, solution.y, solution.z);
      if (solution.status == ConicStatus::kSolved) end.x = std::move(solution.x);
    } catch (...) {
      errors[k] = std::current_exception();
    }
  });
  solves_ += count(ends);
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

void RangeSolver::narrow(Region& region, const std::vector<int>& quantities) {
  Vector least = Vector::Constant(region.size(), kInfinity), most = -least;
  for (auto next = quantities.begin();
       next != quantities.end() && !region.empty() && !monitor_.stopped();) {
    std::vector<End> ends;
    std::vector<std::pair<int, bool>> aims;  // the quantity, and whether its upper end
    for (; next != quantities.end() && count(ends) < kBatch; ++next) {
      const Range known = region.range(*next);
      const double near = std::isfinite(width(known)) ? kAttained * width(known) : 0;
      for (const bool upper : {false, true}) {
        const double room = upper ? known.upper - most[*next] : least[*next] - known.lower;
        if (room <= near || width(known) < kNarrowest) continue;
        ends.push_back({(upper ? -1.0 : 1.0) * Vector::Unit(region.size(), *next),
                        upper ? negated(known) : known});
        aims.emplace_back(*next, upper);
      }
    }
    minimise(region, ends);
    for (int k = 0; k < count(ends); ++k) {
      const Range found{ends[k].least, kInfinity};
      region.narrow(aims[k].first, aims[k].second ? negated(found) : found);
      if (ends[k].x.size() == 0) continue;
      const Vector attained = region.quantities(ends[k].x);
      least = least.cwiseMin(attained);
      most = most.cwiseMax(attained);
    }
  }
  region.narrow_real_parts();
}

std::vector<Range> RangeSolver::ranges(const Region& region, const Matrix& weights,
                                       std::vector<Range> known) {
  std::vector<End> ends;
  for (int k = 0; k < count(known); ++k) {
    ends.push_back({weights.col(k), known[k]});
    ends.push_back({-weights.col(k), negated(known[k])});
  }
  minimise(region, ends);
  for (int k = 0; k < count(known); ++k) {
    const Range found{std::max(known[k].lower, ends[2 * k].least),
                      std::min(known[k].upper, -ends[2 * k + 1].least)};
    if (found.lower <= found.upper) known[k] = found;
  }
  return known;
}

RangeSolver::Cheapest RangeSolver::cheapest(const Region& region) {
  if (region.empty()) return {kInfinity, {}};
  const ConicProgram program = region.program(false);
  native::Settings settings;
  settings.threads = 1;
  settings.interrupted = monitor_.interrupted;
  ConicSolution solution = native::solve(program, settings);
  ++solves_;
  if (proves_infeasible(program, solution.y, solution.z)) return {kInfinity, {}};
  if (!solution.x.allFinite()) solution.x.resize(0);
  return {region.cost_scale() * checked_bound(program, solution.y, solution.z),
          std::move(solution.x)};
}

}  // namespace vscopf::detail
