#include "power_flow/options.hpp"

#include <algorithm>
#include <set>

#include "support/text.hpp"

namespace vscopf::detail {
namespace {

std::vector<bool> flags_by_bus(const Grid& grid, const std::vector<std::int64_t>& numbers,
                               const char* option) {
  if (numbers.empty()) return {};
  std::set<std::int64_t> unseen(numbers.begin(), numbers.end());
  std::vector<bool> flags;
  for (const Bus& bus : grid.buses) flags.push_back(unseen.erase(number(bus.id)) > 0);
  if (!unseen.empty())
    throw OptionError(text(option, ": the case has no energised bus ", *unseen.begin()));
  return flags;
}

std::string spelled_buses(const std::vector<std::int64_t>& numbers) {
  std::string list;
  for (const std::int64_t id : numbers) list += text(list.empty() ? "" : ", ", id);
  return text('[', list, ']');
}

// The indices of these rows among elements that are in the order of their rows.
template <typename Iterator>
std::vector<int> indices_of_rows(Iterator first, Iterator last, const std::vector<int>& rows,
                                 int table_rows, const char* table, const std::string& option) {
  std::vector<int> indices;
  for (const int row : std::set<int>(rows.begin(), rows.end())) {
    if (row < 0 || row >= table_rows) {
      throw OptionError(text(option, ": table ", table, " has no row ", row, "; its ", table_rows,
                             " rows count from 0"));
    }
    const Iterator found =
        std::partition_point(first, last, [&](const auto& element) { return element.row < row; });
    if (found == last || found->row != row) {
      throw OptionError(
          text(option, ": row ", row, " of table ", table, ", counted from 0, is out of service"));
    }
    indices.push_back(static_cast<int>(found - first));
  }
  return indices;
}

}  // namespace

Stress stress_of(const Grid& grid, const LoadingOptions& options) {
  Stress stress{
      options.reactive_limits,
      {flags_by_bus(grid, options.sink, "sink"), flags_by_bus(grid, options.source, "source")},
      options.pickup == PickupRule::kPmax ? Pickup::kPmax : Pickup::kSlack};
  check_growth(grid, stress.growth, spelled_buses(options.sink), spelled_buses(options.source));
  return stress;
}

Outage outage_of(const Grid& grid, const Contingency& lost, const std::string& option) {
  const auto end_of_gens = std::partition_point(
      grid.injectors.begin(), grid.injectors.end(),
      [](const Injector& unit) { return unit.kind == Injector::Kind::kGenerator; });
  Outage outage{indices_of_rows(grid.branches.begin(), grid.branches.end(), lost.branches,
                                grid.branch_rows, "branch", option),
                indices_of_rows(grid.injectors.begin(), end_of_gens, lost.gens, grid.gen_rows,
                                "gen", option)};
  for (const int k : outage.injectors) {
    if (!grid.injectors[k].is_load) continue;
    throw OptionError(text(option, ": row ", grid.injectors[k].row,
                           " of table gen, counted from 0, is a dispatchable load (bus ",
                           number(grid.buses[grid.injectors[k].bus].id), ')'));
  }
  return outage;
}

std::vector<Outage> outages_of(const Grid& grid, const std::vector<Contingency>& listed) {
  std::vector<Outage> outages;
  for (const Contingency& lost : listed) {
    const std::string option = text("outages[", outages.size(), ']');
    outages.push_back(outage_of(grid, lost, option));
    if (outages.back().empty()) throw OptionError(option + " has no elements");
  }
  return outages;
}

Deadline::Deadline(const LoadingOptions& options) : options_(options) {
  if (!(options.time_limit >= 0))
    throw OptionError(text("time_limit must not be negative, not ", options.time_limit));
  if (options.threads < 0)
    throw OptionError(text("threads must not be negative, not ", options.threads));
}

bool Deadline::passed() {
  if (passed_) return true;
  const bool may_ask = options_.interrupted && std::this_thread::get_id() == caller_;
  if (seconds() >= options_.time_limit || (may_ask && options_.interrupted())) passed_ = true;
  return passed_;
}

double Deadline::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
}

}  // namespace vscopf::detail
