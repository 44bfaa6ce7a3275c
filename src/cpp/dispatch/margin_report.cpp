#include "dispatch/margin_report.hpp"

#include <algorithm>
#include <chrono>

#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {
namespace {

constexpr double kShortSeconds = 1;  // that may be added to any run
constexpr double kShareOfRun = 0.1;
constexpr double kFallen = 1e-4;
constexpr int kMostNamed = 5;  // margins in one message

std::string decimals(double value, int digits) {
  return text(std::fixed, std::setprecision(digits), value);
}

// "branch 10 (6-8) + gen 2 (bus 2)".
std::string outage_label(const Grid& grid, const Outage& outage) {
  std::string label;
  const auto id = [&](int bus) { return number(grid.buses[bus].id); };
  const auto add = [&](const auto&... parts) {
    label += text(label.empty() ? "" : " + ", parts...);
  };
  for (const int k : outage.branches) {
    const Branch& branch = grid.branches.at(k);
    add("branch ", branch.row + 1, " (", id(branch.from), '-', id(branch.to), ')');
  }
  for (const int k : outage.injectors)
    add("gen ", grid.injectors.at(k).row + 1, " (bus ", id(grid.injectors.at(k).bus), ')');
  return outage.empty() ? "the intact grid" : label;
}

}  // namespace

double spare_seconds(double run_seconds) {
  return std::max(kShortSeconds, kShareOfRun * run_seconds);
}

IntactMargins intact_margins(const Grid& grid, const Schedule& dispatch,
                             const std::optional<Schedule>& plain, const Stress& stress,
                             bool raised_sigma, const std::function<bool()>& interrupted,
                             std::optional<double> seconds) {
  using Clock = std::chrono::steady_clock;
  const auto late = [allowed = seconds.value_or(kInfinity), started = Clock::now()] {
    return std::chrono::duration<double>(Clock::now() - started).count() > allowed;
  };
  const auto trace_to_end = [&](const Schedule& schedule, std::optional<double>& share,
                                std::optional<double>& mw) {
    const Margin margin = trace_required(tracer_for(grid, schedule, stress), {}, kInfinity,
                                         kInfinity, [&] { return interrupted() || late(); });
    if (!margin.found_end()) return;
    share = margin.loading();
    mw = margin.loading() * margin.load * grid.base_mva;
  };
  IntactMargins found;
  try {
    trace_to_end(dispatch, found.after, found.after_mw);
    if (plain) trace_to_end(*plain, found.before, found.before_mw);
  } catch (const CaseError& error) {
    if (!seconds) throw;
    return {{}, {}, {}, {}, {text("there is no loading margin: ", error.what())}};
  }
  if (!found.after || !found.before) {
    if (late())
      found.notes.push_back("the loading margins were left out to save time; analyze gives them");
  } else if (raised_sigma && *found.after < *found.before - kFallen) {
    found.notes.push_back(
        text("the loading margin fell from ", decimals(*found.before_mw, 1), " to ",
             decimals(*found.after_mw, 1),
             " MW as sigma_min was raised; loading_margin (--loading-margin) holds it"));
  }
  return found;
}

std::string obstacles(const Grid& grid, const std::vector<std::pair<Outage, double>>& blocking,
                      bool only_together) {
  if (blocking.empty()) return "";
  std::string message = only_together ? "; each can be met, but not together: " : "; in the way: ";
  for (int k = 0; k < std::min(count(blocking), kMostNamed); ++k) {
    const auto& [outage, reached] = blocking[k];
    message += (k ? ", " : "") + outage_label(grid, outage);
    if (only_together) continue;
    message += reached > -kInfinity ? text(" (at best ", decimals(100 * reached, 2), " %)")
                                    : " (no power flow)";
  }
  if (count(blocking) > kMostNamed) message += text(" and ", count(blocking) - kMostNamed, " more");
  return message;
}

}  // namespace vscopf::detail
