#include "dispatch/screening.hpp"

#include <algorithm>
#include <exception>

#include "linalg/thread_pool.hpp"
#include "network/islands.hpp"

namespace vscopf::detail {

OutageKind kind_of(const Grid& grid, const Outage& outage) {
  const Grid after = without(grid, outage);
  if (!cut_off_buses(after).empty()) return OutageKind::kSplitsGrid;
  return after.balancing == grid.balancing ? OutageKind::kHeld : OutageKind::kTakesSlack;
}

MarginTracer tracer_for(const Grid& grid, const Schedule& schedule, const Stress& stress) {
  Grid operated = dispatched(grid, schedule.voltage, schedule.outputs);
  if (schedule.capacitors.size()) operated = with_shunts(std::move(operated), schedule.capacitors);
  return {std::move(operated), stress};
}

Margin trace_required(const MarginTracer& tracer, const Outage& outage, double target,
                      double further, const std::function<bool()>& interrupted) {
  MarginSettings settings{{further, false, interrupted}};
  settings.waypoint = std::min(target, further);
  settings.also_without_lower_limits = true;
  return tracer.margin(outage, settings);
}

Screener local_screener(const Grid& grid, const Requirements& requirements, const Monitor& monitor,
                        int threads) {
  return [&, threads](const Schedule& schedule, const std::vector<int>& margins,
                      const std::vector<double>& further) {
    constexpr int kBetweenPolls = 16;  // traces a thread
    const MarginTracer tracer = tracer_for(grid, schedule, requirements.stress);
    ThreadPool pool(
        std::clamp(threads > 0 ? threads : static_cast<int>(std::thread::hardware_concurrency()), 1,
                   std::max(count(margins), 1)));
    std::vector<double> reached(margins.size(), -kInfinity);
    std::vector<std::exception_ptr> errors(pool.threads());
    for (int first = 0; first < count(margins) && !monitor.stopped();
         first += kBetweenPolls * pool.threads()) {
      pool.run(std::min(kBetweenPolls * pool.threads(), count(margins) - first), [&](int offset,
                                                                                     int thread) {
        const int k = first + offset;
        const RequiredMargin& required = requirements.margins[margins[k]];
        try {
          reached[k] =
              trace_required(tracer, required.outage, required.target, further[k]).loading();
        } catch (...) {
          errors[thread] = std::current_exception();
        }
      });
    }
    for (const std::exception_ptr& error : errors) {
      if (error) std::rethrow_exception(error);
    }
    return reached;
  };
}

}  // namespace vscopf::detail
