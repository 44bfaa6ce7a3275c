#include "power_flow/batches.hpp"
#include "power_flow/margin.hpp"
#include "power_flow/options.hpp"
#include "stability/jacobian.hpp"
#include "stability/triplets.hpp"

namespace vscopf {

using namespace detail;

namespace {

template <typename Report>
void report_margin(const Grid& grid, const Margin& margin, Report& report) {
  if (!margin.found_end()) return;
  report.loading_margin = margin.loading();
  report.loading_margin_mw = margin.loading() * margin.load * grid.base_mva;
}

ScreenedOutage screen_one(const MarginTracer& tracer, const Outage& outage,
                          const TraceSettings& settings) {
  const Margin margin = tracer.margin(outage, {settings});
  ScreenedOutage screened;
  screened.cut_off_buses = bus_numbers(tracer.grid(), margin.cut_off);
  screened.status =
      margin.cut_off.empty() ? ScreeningStatus::kDiverged : ScreeningStatus::kIslanded;
  report_margin(tracer.grid(), margin, screened);
  if (!margin.cut_off.empty() || !margin.flow.converged) return screened;
  screened.status = ScreeningStatus::kSolved;
  screened.sigma_min =
      smallest_singular_value(stability_jacobian(tracer.grid_after(outage), margin.today.voltage));
  screened.vm_min = margin.today.voltage.cwiseAbs().minCoeff();
  return screened;
}

}  // namespace

std::vector<Contingency> single_outages(const Network& network, OutageSet set) {
  std::vector<Contingency> outages;
  for (const Branch& branch : network.grid().branches) {
    if (set != OutageSet::kGens) outages.push_back({{branch.row}, {}});
  }
  for (const Injector& unit : network.grid().injectors) {
    if (set != OutageSet::kBranches && unit.generates()) outages.push_back({{}, {unit.row}});
  }
  return outages;
}

Continuation continuation(const Network& network, const LoadingOptions& options,
                          const Contingency& outage) {
  Deadline deadline(options);
  const Grid& grid = network.grid();
  const Outage lost = outage_of(grid, outage, "outage");
  const Margin margin =
      MarginTracer(grid, stress_of(grid, options)).margin(lost, {{kInfinity, true, [&] {
                                                                    return deadline.passed();
                                                                  }}});
  Continuation result;
  if (!margin.cut_off.empty()) result.end = CurveEnd::kIslanded;
  if (!margin.curve) return result;
  if (margin.found_end())
    result.end =
        margin.curve->end == Curve::End::kNose ? CurveEnd::kNose : CurveEnd::kReactiveLimit;
  report_margin(grid, margin, result);
  for (const FlowPoint& point : margin.curve->points) {
    result.loading.push_back(point.lambda);
    result.voltage.push_back(to_rows(grid, point.voltage));
  }
  return result;
}

std::vector<ScreenedOutage> screen_outages(const Network& network,
                                           const std::vector<Contingency>& outages,
                                           const ScreeningOptions& options) {
  Deadline deadline(options);
  const Grid& grid = network.grid();
  const std::vector<Outage> lost = outages_of(grid, outages);
  const MarginTracer tracer(grid, stress_of(grid, options));
  if (!tracer.margin({}, {{-kInfinity, false, {}}}).flow.converged)
    throw SolverError("the intact grid's power flow did not converge");
  const auto stopped = [&] { return deadline.passed(); };
  const TraceSettings settings{options.margins ? kInfinity : -kInfinity, false, stopped};
  std::vector<ScreenedOutage> screened(lost.size());
  run_in_batches(count(lost), options.threads, stopped, [&](int k) {
    ScreenedOutage one = screen_one(tracer, lost[k], settings);
    // A curve that was cut short would read as one with no end.
    if (!stopped()) screened[k] = std::move(one);
  });
  return screened;
}

}  // namespace vscopf
