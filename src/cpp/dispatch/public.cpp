#include <algorithm>
#include <cmath>
#include <map>

#include "dispatch/margin_report.hpp"
#include "dispatch/secure.hpp"
#include "network/islands.hpp"
#include "network/recovery.hpp"
#include "nlp/solver.hpp"
#include "power_flow/options.hpp"
#include "problem/opf.hpp"
#include "support/text.hpp"
#include "vscopf/dispatch.hpp"

namespace vscopf {

using namespace detail;

namespace {

void check_ranges(const DispatchOptions& options) {
  if (options.sigma && options.margin) throw OptionError("give sigma or margin, not both");
  using Named = std::pair<const char*, std::optional<double>>;
  for (const auto& [name, value] : {Named{"sigma", options.sigma}, Named{"margin", options.margin},
                                    Named{"gap_tolerance", options.gap_tolerance}}) {
    if (value && !(*value >= 0 && *value < kInfinity))
      throw OptionError(text(name, " must be finite and not negative, not ", *value));
  }
  for (const auto& [name, value] : {Named{"loading_margin", options.loading_margin},
                                    Named{"outage_margin", options.outage_margin}}) {
    if (value && !(*value > -1 && *value < kInfinity))
      throw OptionError(text(name, " must be finite and above -1 (-100 %), not ", *value));
  }
  if (options.outage_margin && options.outages.empty())
    throw OptionError("outage_margin needs outages");
  if (!(options.memory_limit >= 0))
    throw OptionError(text("memory_limit must not be negative, not ", options.memory_limit));
}

BoundChoice bound_choice(BoundRule rule) {
  switch (rule) {
    case BoundRule::kAuto:
      return BoundChoice::kAuto;
    case BoundRule::kLmi:
      return BoundChoice::kLmi;
    case BoundRule::kPlain:
      return BoundChoice::kPlain;
    case BoundRule::kNone:
      return BoundChoice::kNone;
    case BoundRule::kTight:
      return BoundChoice::kTight;
  }
  throw OptionError("bound is not a BoundRule");
}

// Any thread may use the conic backend and the monitor. The local solver serves one at a time.
Solvers native_solvers(const Grid& grid, const DispatchOptions& options, Deadline& deadline) {
  Solvers solvers;
  solvers.monitor.interrupted = [&deadline] { return deadline.passed(); };
  solvers.local = [workspace = std::make_shared<nlp::Workspace>()](const nlp::Program& program,
                                                                   const nlp::Settings& settings) {
    return nlp::solve(program, settings, *workspace);
  };
  native::Settings conic;
  conic.memory_limit = options.memory_limit;
  conic.threads = options.threads;
  conic.interrupted = solvers.monitor.interrupted;
  solvers.conic = native_backend(conic);
  solvers.recover = [&grid](const ComplexRows& w) { return recovered_voltage(grid, w); };
  solvers.bound = bound_choice(options.bound);
  solvers.gap_tolerance = options.gap_tolerance;
  solvers.side_by_side = options.threads != 1;
  solvers.threads = options.threads;
  return solvers;
}

// The margins to hold: each listed outage that can be held, once, and last the intact grid.
struct Listing {
  Requirements requirements;
  std::vector<int> margin_of;         // by listed outage; −1 if it is not held
  std::vector<OutageMargin> outages;  // as far as they are known before the dispatch
};

Listing list_margins(const Grid& grid, const DispatchOptions& options) {
  Listing listing{{{}, stress_of(grid, options)}, {}, {}};
  std::vector<RequiredMargin>& margins = listing.requirements.margins;
  const double target = options.outage_margin.value_or(options.loading_margin.value_or(0));
  std::map<std::pair<std::vector<int>, std::vector<int>>, int> held;
  for (const Outage& outage : outages_of(grid, options.outages)) {
    OutageMargin& row = listing.outages.emplace_back();
    int& margin = listing.margin_of.emplace_back(-1);
    switch (kind_of(grid, outage)) {
      case OutageKind::kSplitsGrid:
        row.status = OutageStatus::kIslanded;
        row.cut_off_buses = bus_numbers(grid, cut_off_buses(without(grid, outage)));
        break;
      case OutageKind::kTakesSlack:
        row.status = OutageStatus::kSlackLost;
        break;
      case OutageKind::kHeld:
        margin =
            held.try_emplace({outage.branches, outage.injectors}, count(margins)).first->second;
        if (margin == count(margins)) margins.push_back({outage, target});
    }
  }
  if (options.loading_margin) margins.push_back({{}, *options.loading_margin});
  return listing;
}

BranchFlows dcline_flows(const Grid& grid, const ComplexVector& outputs) {
  ComplexVector from = ComplexVector::Zero(grid.dcline_rows), to = from;
  for (int k = 0; k < outputs.size(); ++k) {
    const Injector& unit = grid.injectors[k];
    if (unit.kind == Injector::Kind::kGenerator) continue;
    (unit.kind == Injector::Kind::kDcFrom ? from : to)[unit.row] = -outputs[k] * grid.base_mva;
  }
  return {from.real(), from.imag(), to.real(), to.imag()};
}

void report_point(const Network& network, const VerifiedDispatch& found, Dispatch& result) {
  const Grid& grid = network.grid();
  const ComplexVector outputs = to_gen_rows(grid, found.outputs) * grid.base_mva;
  result.cost = found.cost;
  result.voltage = to_rows(grid, found.voltage);
  result.pg_mw = outputs.real();
  result.qg_mvar = outputs.imag();
  result.branch = branch_flows(network, result.voltage);
  result.dcline = dcline_flows(grid, found.outputs);
  result.max_violation = found.violation;
  for (const auto& [kind, table, row, bus, value, limit] : found.binding)
    result.binding.push_back({kind, table, row, bus, value, limit});
  result.network = network.with_grid(dispatched(grid, found.voltage, found.outputs));
  result.sigma_price = found.sigma_price;
  if (!found.prices) return;
  const ComplexVector prices = to_rows(grid, *found.prices) / grid.base_mva;
  result.price_p = prices.real();
  result.price_q = prices.imag();
  result.bus_mu = found.mu->bus;
  result.gen_mu = found.mu->gen;
  result.branch_mu = found.mu->branch;
  result.dcline_mu = found.mu->dcline;
}

Dispatch reported(const Network& network, const Answer& answer) {
  Dispatch result;
  result.status = static_cast<DispatchStatus>(answer.status);
  result.message = answer.message;
  result.notes = notes_on(network.grid());
  result.notes.insert(result.notes.end(), answer.notes.begin(), answer.notes.end());
  result.lower_bound = answer.lower_bound;
  result.gap = answer.gap;
  result.bound = answer.bound;
  result.sigma_required = answer.sigma_required;
  result.sigma_min = answer.sigma_min;
  result.opf_cost = answer.opf_cost;
  result.opf_sigma = answer.opf_sigma;
  if (answer.dispatch) report_point(network, *answer.dispatch, result);
  return result;
}

void report_intact(Unconstrained& base, const Answer& answer, const Stress& stress,
                   std::optional<double> seconds, Dispatch& result) {
  std::optional<Schedule> plain;
  if (!base.optima().empty()) {
    const Point& optimum = base.optima()[0];
    plain = {optimum.voltage(), base.problem().outputs(optimum.values, kBaseState), {}};
  }
  const IntactMargins margins = intact_margins(
      base.local().grid(), {answer.dispatch->voltage, answer.dispatch->outputs, {}}, plain, stress,
      answer.sigma_required > 0.0, base.solvers().monitor.interrupted, seconds);
  result.loading_margin = margins.after;
  result.opf_loading_margin = margins.before;
  result.notes.insert(result.notes.end(), margins.notes.begin(), margins.notes.end());
}

OutageMargin margin_row(const SecureAnswer& answer, int margin, double target) {
  OutageMargin row;
  if (margin >= count(answer.reached)) return row;
  const double reached = answer.reached[margin];
  const bool listed = std::count(answer.binding.begin(), answer.binding.end(), margin) > 0;
  if (answer.dispatch) {
    row.status = listed ? OutageStatus::kBinding : OutageStatus::kMet;
  } else if (listed || reached >= target - kTolerance) {
    row.status = listed ? OutageStatus::kUnmet : OutageStatus::kAttainable;
  }
  if (reached > -kInfinity) row.loading_margin = reached;
  row.at_least = reached >= (answer.dispatch ? answer.traced_to[margin] : target);
  if (answer.dispatch && !answer.prices.empty()) row.price = answer.prices[margin] / 100;
  return row;
}

void report_margins(const Grid& grid, const Listing& listing, const SecureAnswer& answer,
                    Dispatch& result) {
  const std::vector<RequiredMargin>& margins = listing.requirements.margins;
  std::vector<OutageMargin> rows;
  for (int k = 0; k < count(margins); ++k) {
    const OutageMargin& row = rows.emplace_back(margin_row(answer, k, margins[k].target));
    if (row.price) result.margin_price = result.margin_price.value_or(0) + *row.price;
    if (!margins[k].outage.empty()) {
      if (answer.dispatch)
        result.outage_margin =
            std::min(result.outage_margin.value_or(kInfinity), answer.reached[k]);
    } else if (row.status == OutageStatus::kUnmet) {
      result.loading_margin = row.loading_margin;
    } else if (answer.dispatch && !result.loading_margin) {
      result.loading_margin = row.loading_margin;
      result.notes.push_back("the intact grid's margin is at least that given: no nose was found");
    }
  }
  for (int k = 0; k < count(listing.outages); ++k)
    result.outages.push_back(listing.margin_of[k] < 0 ? listing.outages[k]
                                                      : rows[listing.margin_of[k]]);
  if (answer.dispatch) return;
  std::vector<std::pair<Outage, double>> blocking;
  for (const int k : answer.binding) blocking.emplace_back(margins[k].outage, answer.reached[k]);
  result.message += obstacles(grid, blocking, answer.only_together);
}

}  // namespace

const char* to_string(DispatchStatus status) { return name_of(static_cast<Status>(status)); }

const char* to_string(OutageStatus status) {
  constexpr const char* kNames[] = {"binding", "met",      "unmet",     "attainable",
                                    "unknown", "islanded", "slack_lost"};
  return kNames[static_cast<int>(status)];
}

Dispatch dispatch(const Network& network, const DispatchOptions& options) {
  Deadline deadline(options);
  check_ranges(options);
  const Grid& grid = network.grid();
  const Listing listing = list_margins(grid, options);
  const Requirements& requirements = listing.requirements;
  const Solvers solvers = native_solvers(grid, options, deadline);
  Dispatcher dispatcher(plain_opf(grid), solvers);
  dispatcher.find_optima();
  std::optional<double> sigma = options.sigma;
  const std::vector<Point>& optima = dispatcher.base().optima();
  if (options.margin && !optima.empty() && std::isfinite(optima[0].sigma_min))
    sigma = (1 + *options.margin) * optima[0].sigma_min;

  if (!options.loading_margin && options.outages.empty()) {
    const Answer answer = dispatcher.at_threshold(sigma);
    Dispatch result = reported(network, answer);
    if (answer.dispatch && sigma)
      report_intact(dispatcher.base(), answer, requirements.stress,
                    spare_seconds(deadline.seconds()), result);
    return result;
  }
  const Screener screener = local_screener(grid, requirements, solvers.monitor, options.threads);
  const SecureAnswer answer = SecureDispatcher(dispatcher, requirements, screener).cheapest(sigma);
  Dispatch result = reported(network, answer);
  if (answer.dispatch) report_intact(dispatcher.base(), answer, requirements.stress, {}, result);
  report_margins(grid, listing, answer, result);
  return result;
}

}  // namespace vscopf
