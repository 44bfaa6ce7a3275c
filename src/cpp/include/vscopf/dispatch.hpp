// The cheapest dispatch that stays clear of collapse, verified, with a bound on its cost.
#pragma once

#include "vscopf/flows.hpp"
#include "vscopf/loading.hpp"

namespace vscopf {

/// The relaxation behind the bound.
enum class BoundRule {
  kAuto,  ///< Chosen by its predicted time and by the gap that is left.
  kLmi,   ///< With the constraint on σ_min.
  kPlain,
  kNone,
  kTight,  ///< Tightened until the gap closes, progress stops or time is up. For small grids.
};

/// With no requirement at all, the plain AC-OPF is solved. When time runs out, the best verified
/// dispatch so far is returned.
struct DispatchOptions : LoadingOptions {
  std::optional<double> sigma = {};  ///< σ_c, the least σ_min.
  /// In place of `sigma`: σ_c = (1 + margin) σ₁, where σ₁ is σ_min at the plain OPF's solution.
  std::optional<double> margin = {};
  std::optional<double> loading_margin = {};  ///< The least λ of the intact grid.
  std::vector<Contingency> outages = {};      ///< See `single_outages`.
  /// The least λ after each of them. Unset: `loading_margin`, or else 0.
  std::optional<double> outage_margin = {};

  BoundRule bound = BoundRule::kAuto;
  double gap_tolerance = 1e-4;  ///< The largest gap that is called optimal.
  /// Bytes. A relaxation that is predicted to need more is left out, with a note.
  double memory_limit = std::numeric_limits<double>::infinity();
};

enum class DispatchStatus {
  kOptimal,     ///< Verified, and the gap is within its tolerance.
  kFeasible,    ///< Verified, with a larger gap or no bound.
  kInfeasible,  ///< A checked certificate proves that no dispatch exists.
  kUnreached,   ///< None was found, nor proved impossible.
};

enum class OutageStatus {
  kBinding,
  kMet,
  kUnmet,       ///< Without a dispatch: it stands in the way.
  kAttainable,  ///< Without a dispatch: some point that was tried met it.
  kUnknown,
  kIslanded,   ///< Not held: it splits the grid.
  kSlackLost,  ///< Not held: it takes a slack's last generator.
};

/// As the Python package spells them: "optimal", "slack_lost".
const char* to_string(DispatchStatus status);
const char* to_string(OutageStatus status);

struct OutageMargin {
  OutageStatus status = OutageStatus::kUnknown;
  /// As traced. Without a dispatch, the best that any point gave.
  std::optional<double> loading_margin;
  bool at_least = false;        ///< Whether the curve was followed only this far, and goes on.
  std::optional<double> price;  ///< $/h for each further per cent.
  std::vector<std::int64_t> cut_off_buses;  ///< Bus numbers, if islanded.
};

/// A limit within 1e-5 per unit of its value, in the case's units.
struct BindingLimit {
  std::string kind;   ///< Such as "vmax", "pmin" or "flow_from".
  std::string table;  ///< "bus", "gen", "branch" or "dcline".
  int row = 0;
  std::int64_t bus = 0;
  double value = 0, limit = 0;
};

/// Costs are in $/h, or in MW if the case has none and losses are minimised. Unless `verified`,
/// there is no cost, and the vectors by row are empty.
struct Dispatch {
  bool verified() const {
    return status == DispatchStatus::kOptimal || status == DispatchStatus::kFeasible;
  }

  DispatchStatus status = DispatchStatus::kUnreached;
  std::string message;  ///< Why there is no dispatch, or no bound. It counts rows from 1.
  std::vector<std::string> notes;  ///< Assumptions made, work that was left out, and cautions.

  std::optional<double> cost, lower_bound;
  std::optional<double> gap;  ///< (cost − lower_bound) / |cost|.
  std::string bound;          ///< The relaxation behind the bound or the proof; empty without one.
  std::optional<double> sigma_required;
  std::optional<double> sigma_min;            ///< Without a dispatch, the largest found.
  std::optional<double> opf_cost, opf_sigma;  ///< Of the plain OPF.

  Eigen::VectorXcd voltage;        ///< Per unit, for each bus row.
  Eigen::VectorXd pg_mw, qg_mvar;  ///< For each generator row.
  BranchFlows branch, dcline;
  std::optional<double> max_violation;  ///< The largest mismatch or excess over a limit, per unit.
  std::vector<BindingLimit> binding;
  /// The network at this dispatch, for `power_flow`, `continuation` and `screen_outages`.
  std::optional<Network> network;

  /// $/MWh and $/MVArh for each bus row. All prices are absent if the local solver did not
  /// converge.
  Eigen::VectorXd price_p, price_q;
  /// Each table's `MU_*` columns, in MATPOWER's order and units.
  Table bus_mu, gen_mu, branch_mu, dcline_mu;
  std::optional<double> sigma_price;   ///< d cost / d σ_c.
  std::optional<double> margin_price;  ///< Of one more per cent on every required margin.

  /// λ of the intact grid, as traced, where anything was required. Without a dispatch, the best
  /// that was reached, if it falls short.
  std::optional<double> loading_margin, opf_loading_margin;
  std::optional<double> outage_margin;  ///< The lowest λ after an outage that is held.
  std::vector<OutageMargin> outages;    ///< One for each that was listed, in their order.
};

/// Throws `OptionError`, naming the option, or `CaseError` for costs that cannot be optimised and,
/// if loading margins are required, for a voltage set point that is not positive.
Dispatch dispatch(const Network& network, const DispatchOptions& options = {});

}  // namespace vscopf
