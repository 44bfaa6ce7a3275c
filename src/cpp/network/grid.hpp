// The validated network in per unit. It holds energised buses and what is in service at them;
// `row` leads back to the case's tables, and every other integer is an index into these vectors.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "linalg/algebra.hpp"
#include "linalg/block_lu.hpp"
#include "network/cost.hpp"
#include "vscopf/network.hpp"

namespace vscopf::detail {

// The user's bus number, kept from being mistaken for an index.
enum class BusId : std::int64_t {};
constexpr std::int64_t number(BusId id) { return static_cast<std::int64_t>(id); }

struct Range {
  double lower = -kInfinity;
  double upper = kInfinity;
};

struct Bus {
  BusId id{};
  int row = 0;
  int island = 0;
  bool slack = false;  // its angle is fixed, and it is left out of the Jacobian
  // Whether it holds its voltage in a power flow. The Jacobian's choice is jacobian_pv.
  bool regulates = false;
  Complex load;
  Complex shunt;
  Complex voltage;  // as stored in the case
  Range magnitude;
};

struct Branch {
  int row = 0;
  int from = 0;
  int to = 0;
  bool in_service = true;  // an outage leaves it in its place, with no admittance
  Complex yff, yft, ytf, ytt;
  double charging = 0;
  double ratio = 1, shift = 0;  // of the tap on the from side; radians
  double rating = kInfinity;
  Range angle;  // of V_from against V_to, radians
};

// A row of the generator table, or one end of a DC line.
struct Injector {
  enum class Kind { kGenerator, kDcFrom, kDcTo };
  bool supplies() const { return in_service && !is_load; }
  bool generates() const { return supplies() && kind == Kind::kGenerator; }

  Kind kind = Kind::kGenerator;
  bool in_service = true;  // an outage leaves it in its place, with no output and no range
  bool is_load = false;    // a dispatchable load: it grows with the others, and holds no voltage
  int row = 0;
  int bus = 0;
  Complex output;  // as stored in the case
  double voltage_setpoint = 1;
  Range p, q;
  Cost p_cost, q_cost;
};

// range.lower ≤ Σ (p_weight P + q_weight Q) ≤ range.upper over some injectors.
struct Coupling {
  enum class Kind { kPowerFactor, kCapability, kDcLoss };
  struct Term {
    int injector;
    double p_weight, q_weight;
  };
  Kind kind = Kind::kPowerFactor;
  std::vector<Term> terms;
  Range range;
};

struct Grid {
  double base_mva = 100;
  int bus_rows = 0;
  int gen_rows = 0;
  int branch_rows = 0;
  int dcline_rows = 0;
  std::vector<Bus> buses;
  std::vector<Branch> branches;
  std::vector<Injector> injectors;
  std::vector<Coupling> couplings;
  int islands = 0;
  std::vector<int> slacks;  // one or more in each island
  // The buses that balance a power flow: the slacks that have supply, or a stand-in for them.
  std::vector<int> balancing;
  std::vector<bool> jacobian_pv;
  ComplexRows admittance;
  std::shared_ptr<const BlockPattern> elimination;  // of Y's pattern, which edits keep
  bool minimises_losses = false;
  // Why the costs cannot be optimised, if so. A power flow needs none, so it is thrown later.
  std::string cost_refusal;
  std::vector<std::string> warnings;
};

Grid build_grid(Case data, const NetworkOptions& options);

// What a reader of any dispatch on it should know.
std::vector<std::string> notes_on(const Grid& grid);

std::vector<std::int64_t> bus_numbers(const Grid& grid, const std::vector<int>& buses);

// Y of the given branches and the buses' shunts, with every diagonal entry stored.
ComplexRows admittance_matrix(const std::vector<Bus>& buses, const std::vector<Branch>& branches);

ComplexVector stored_voltage(const Grid& grid);
ComplexVector stored_outputs(const Grid& grid);

// The angle of V_from against V_to, in the turn that lies nearest to the branch's limits or,
// without both, to its shift.
double angle_difference(const Branch& branch, const ComplexVector& voltage);

// `angle`, plus the whole turns that bring it nearest to `centre`.
inline double nearest_turn(double angle, double centre) {
  return centre + std::remainder(angle - centre, 2 * kPi);
}

// In $/h, for one output of each injector.
double dispatch_cost(const Grid& grid, const ComplexVector& outputs);

// Between one value for each bus row of the case (zero where de-energised) and one for each bus.
ComplexVector to_buses(const Grid& grid, const ComplexVector& by_row);
ComplexVector to_rows(const Grid& grid, const ComplexVector& by_bus);
// From one value for each injector to one for each row of the generator table.
ComplexVector to_gen_rows(const Grid& grid, const ComplexVector& by_injector);

}  // namespace vscopf::detail
