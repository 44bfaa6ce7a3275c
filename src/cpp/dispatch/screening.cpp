#include "dispatch/screening.hpp"

#include <algorithm>

#include "network/islands.hpp"
#include "power_flow/batches.hpp"

namespace vscopf::detail {

OutageKind kind_of(const Grid& grid, const Outage& outage) {
  const Grid after = without(grid, outage);
  if (!cut_off_buses(after).empty()) return OutageKind::kSplitsGrid;
  return after.balancing == grid.balancing ? OutageKind::kHeld : OutageKind::kTakesSlack;
}

MarginTracer tracer_for(const Grid& grid, const Schedule& schedule, const Stress& stress) {
  Grid operated = dispatched(grid, schedule.voltage, schedule.outputs);
  if (schedule.capacitors.size()) operated = with_shunts(std::move(operated), schedule.capacitors);
  for (int k = 0; k < count(schedule.reactive); ++k) operated.injectors[k].q = schedule.reactive[k];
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
    const MarginTracer tracer = tracer_for(grid, schedule, requirements.stress);
    std::vector<double> reached(margins.size(), -kInfinity);
    run_in_batches(
        count(margins), threads, [&] { return monitor.stopped(); },
        [&](int k) {
          const auto& [outage, target] = requirements.margins[margins[k]];
          reached[k] = trace_required(tracer, outage, target, further[k]).loading();
        });
    return reached;
  };
}

}  // namespace vscopf::detail
