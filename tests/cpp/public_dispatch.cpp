// Dispatch, continuation and screening through the public headers, on a grid solved by hand.
#include <cmath>
#include <thread>
#include <vscopf/dispatch.hpp>
#include <vscopf/power_flow.hpp>
#include <vscopf/stability.hpp>

#include "check.hpp"

using namespace vscopf;

namespace {

// Two lossless lines of 1 pu from a source at 1 pu to 60 MW, beside which is a dear generator of
// no reactive power. A reactance x carries 1 / 2x at most. Bus 9 hangs on a spur, and the first row
// of each table is out of service.
Case two_lines() {
  Case grid;
  grid.bus = Table{{5, 4, 9, 9, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9},
                   {7, 3, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.0, 0.9},
                   {3, 1, 60, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.8},
                   {9, 1, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.8}};
  grid.gen = Table{{7, 0, 0, 200, -200, 1, 100, 0, 200, 0},
                   {7, 0, 0, 200, -200, 1, 100, 1, 200, 0},
                   {3, 0, 0, 0, 0, 1, 100, 1, 30, 0}};
  grid.branch = Table{{7, 3, 0, 1, 0, 0, 0, 0, 0, 0, 0},
                      {7, 3, 0, 1, 0, 0, 0, 0, 0, 0, 1},
                      {7, 3, 0, 1, 0, 0, 0, 0, 0, 0, 1},
                      {7, 9, 0, 0.1, 0, 0, 0, 0, 0, 0, 1}};
  grid.gencost = Table{{2, 0, 0, 2, 1, 0}, {2, 0, 0, 2, 10, 0}, {2, 0, 0, 2, 30, 0}};
  return grid;
}

bool near(std::optional<double> value, double expected, double tolerance = 1e-4) {
  return value && std::abs(*value - expected) <= tolerance * std::abs(expected);
}

bool has(const std::string& whole, const char* part) { return whole.find(part) != whole.npos; }

void check_continuation(const Network& network) {
  const Continuation curve = continuation(network);
  CHECK(curve.end == CurveEnd::kNose && near(curve.loading_margin_mw, 40));
  CHECK(curve.loading.front() == 0 && near(curve.loading.back(), 40.0 / 60));
  CHECK(near(std::abs(curve.voltage.back()[2]), std::sqrt(0.5), 1e-2));
  CHECK(near(continuation(network, {}, {{1}}).loading_margin_mw, -10));
  CHECK(continuation(network, {}, {{3}}).end == CurveEnd::kIslanded);
  const BranchFlows flows = branch_flows(network, curve.voltage[0]);
  CHECK(flows.pf_mw[0] == 0 && near(flows.pf_mw[1], 30) && near(flows.pt_mw[2], -30));
}

void check_screening(const Network& network) {
  const std::vector<Contingency> outages = single_outages(network);
  CHECK(outages.size() == 5 && outages[0].branches[0] == 1 && outages[4].gens[0] == 2);
  ScreeningOptions options;
  options.threads = 2;
  const std::vector<ScreenedOutage> all = screen_outages(network, outages, options);
  CHECK(all[0].status == ScreeningStatus::kDiverged && near(all[0].loading_margin_mw, -10));
  CHECK(all[2].status == ScreeningStatus::kIslanded && all[2].cut_off_buses.at(0) == 9);
  CHECK(all[4].status == ScreeningStatus::kSolved);
  CHECK(near(all[4].sigma_min, sigma_min(network, power_flow(network).voltage)));
  options.margins = false;
  CHECK(!screen_outages(network, {outages[4]}, options)[0].loading_margin);
  options.time_limit = 0;
  CHECK(screen_outages(network, outages, options)[0].status == ScreeningStatus::kSkipped);
}

void check_sigma(const Network& network) {
  DispatchOptions options;
  options.margin = 0.2;
  const Dispatch result = dispatch(network, options);
  CHECK(result.verified() && near(result.opf_cost, 600) && result.cost > 601);
  CHECK(near(sigma_min(network, result.voltage), 1.2 * *result.opf_sigma));
  CHECK(result.bound == "lmi" && near(result.lower_bound, *result.cost) && result.sigma_price > 0);
  CHECK(near(result.loading_margin, 100 / result.pg_mw[1] - 1));
}

void check_outages(const Network& network) {
  DispatchOptions options;
  options.outages = {{{1}}, {{3}}, {{}, {1}}, {{1, 1}}};
  options.outage_margin = 0.25;
  // One line carries 50 MW, so 40 MW may come from afar, and each per cent takes 0.32 MW of that.
  const Dispatch result = dispatch(network, options);
  CHECK(result.status == DispatchStatus::kOptimal && near(result.cost, 400 + 600));
  CHECK(result.pg_mw[0] == 0 && near(result.pg_mw[2], 20) && near(result.branch.pf_mw[2], 20));
  CHECK(near(result.outage_margin, 0.25) && near(result.margin_price, 0.32 * 20, 1e-3));
  CHECK(near(result.bus_mu(1, 0), 2 * 40 * 20, 1e-3) && result.bus_mu(2, 0) == 0);
  CHECK(result.outages[0].status == OutageStatus::kBinding);
  CHECK(result.outages[1].status == OutageStatus::kIslanded);
  CHECK(result.outages[2].status == OutageStatus::kSlackLost);
  CHECK(result.outages[3].status == OutageStatus::kBinding);
  CHECK(near(continuation(*result.network, {}, {{2}}).loading_margin, 0.25));

  options.outage_margin = 0.8;
  const Dispatch none = dispatch(network, options);
  CHECK(none.status == DispatchStatus::kInfeasible && !none.cost && none.voltage.size() == 0);
  CHECK(none.outages[0].status == OutageStatus::kUnmet);
  CHECK(has(none.message, "in the way: branch 2 (7-3) (at best 66.67 %)"));
}

void check_limits(const Network& network) {
  DispatchOptions options;
  options.memory_limit = 1;
  const Dispatch unbounded = dispatch(network, options);
  CHECK(unbounded.status == DispatchStatus::kFeasible && has(unbounded.notes.at(0), "memory"));

  options = {};
  options.loading_margin = 1;
  int polls = 0, allowed = 1 << 30;
  options.interrupted = [&, caller = std::this_thread::get_id()] {
    CHECK(std::this_thread::get_id() == caller);
    return polls++ == allowed;
  };
  CHECK(near(dispatch(network, options).cost, 500 + 300));
  polls = 0, allowed = 2;
  const Dispatch stopped = dispatch(network, options);
  CHECK(stopped.status == DispatchStatus::kUnreached && has(stopped.message, "time limit"));
}

void check_refusals(const Network& network) {
  const auto refused = [&](const char* words, void (*set)(DispatchOptions&)) {
    DispatchOptions options;
    set(options);
    try {
      dispatch(network, options);
    } catch (const OptionError& error) {
      return has(error.what(), words);
    }
    return false;
  };
  CHECK(refused("not both", [](auto& o) { o.sigma = o.margin = 0.1; }));
  CHECK(refused("sigma", [](auto& o) { o.sigma = NAN; }));
  CHECK(refused("loading_margin", [](auto& o) { o.loading_margin = -1; }));
  CHECK(refused("needs outages", [](auto& o) { o.outage_margin = 0; }));
  CHECK(refused("no row 4", [](auto& o) { o.outages.push_back({{4}, {}}); }));
  CHECK(refused("out of service", [](auto& o) { o.outages.push_back({{}, {0}}); }));
  CHECK(refused("outages[0] has no elements", [](auto& o) { o.outages.resize(1); }));
  CHECK(refused("sink: there is no load at [9]", [](auto& o) { o.sink = {9}; }));
  CHECK(refused("source: the case has no energised bus 5", [](auto& o) { o.source = {5}; }));
  CHECK(refused("time_limit", [](auto& o) { o.time_limit = -1; }));
}

}  // namespace

int main() {
  const Network network(two_lines());
  check_continuation(network);
  check_screening(network);
  check_sigma(network);
  check_outages(network);
  check_limits(network);
  check_refusals(network);
}
