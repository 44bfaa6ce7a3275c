// Loading margins of a network's own outputs and set points, intact and after outages.
// A margin λ is the share by which the load can grow before the power flow ends: 0.05 is 5 %.
#pragma once

#include <functional>
#include <limits>

#include "vscopf/network.hpp"

namespace vscopf {

/// Rows of the branch and generator tables, counted from 0, that are lost together.
struct Contingency {
  std::vector<int> branches = {};
  std::vector<int> gens = {};
};

enum class OutageSet { kAll, kBranches, kGens };

/// Each branch in service, then each generator in service that is not a dispatchable load.
std::vector<Contingency> single_outages(const Network& network, OutageSet set = OutageSet::kAll);

/// Who replaces a lost generator: the slack, or all the others by their PMAX.
enum class PickupRule { kSlack, kPmax };

/// What a loading margin means, and how long a call may take.
struct LoadingOptions {
  bool reactive_limits = true;  ///< Whether generators keep to them as the load grows.
  PickupRule pickup = PickupRule::kSlack;
  /// Bus numbers whose load grows. Empty: all.
  std::vector<std::int64_t> sink = {};
  /// Bus numbers whose generators share the growth by PMAX. Empty: all. With no sink either, each
  /// Pg grows as the loads do.
  std::vector<std::int64_t> source = {};

  int threads = 0;  ///< 0 chooses. The result does not depend on it.
  double time_limit = std::numeric_limits<double>::infinity();  ///< Seconds.
  /// Polled on the calling thread alone. Once true, it acts as the time limit does.
  std::function<bool()> interrupted = {};
};

enum class CurveEnd {
  kNose,
  kReactiveLimit,  ///< The curve turns back where a bus reaches its limit.
  kNotFound,       ///< No load has a power flow, the curve has no end, or time ran out.
  kIslanded,       ///< The outage splits the grid, and nothing was traced.
};

struct Continuation {
  CurveEnd end = CurveEnd::kNotFound;
  /// If the end was found. Negative if today's load has no power flow; there are then no points.
  std::optional<double> loading_margin, loading_margin_mw;
  std::vector<double> loading;            ///< λ at each point of the curve.
  std::vector<Eigen::VectorXcd> voltage;  ///< At each point, for each bus row.
};

/// Follows the power flow from today's load to the end of its curve.
/// Throws `OptionError`, or `CaseError` for a voltage set point that is not positive.
Continuation continuation(const Network& network, const LoadingOptions& options = {},
                          const Contingency& outage = {});

struct ScreeningOptions : LoadingOptions {
  bool margins = true;  ///< Whether to trace them, which takes most of the time.
};

enum class ScreeningStatus {
  kSolved,
  kDiverged,  ///< There is no power flow at today's load.
  kIslanded,
  kSkipped,  ///< Time ran out first.
};

struct ScreenedOutage {
  ScreeningStatus status = ScreeningStatus::kSkipped;
  std::optional<double> sigma_min, vm_min;                  ///< If solved.
  std::optional<double> loading_margin, loading_margin_mw;  ///< If the curve's end was found.
  /// Bus numbers that are split from the largest part of their island, or left with no supply.
  std::vector<std::int64_t> cut_off_buses;
};

/// One entry for each outage, in their order. Throws as `continuation` does, and `SolverError` if
/// the intact grid has no power flow.
std::vector<ScreenedOutage> screen_outages(const Network& network,
                                           const std::vector<Contingency>& outages,
                                           const ScreeningOptions& options = {});

}  // namespace vscopf
