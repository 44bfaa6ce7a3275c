// The validated network in per unit. It holds energised buses and what is in service at them;
// `row` leads back to the case's tables, and every other integer is an index into these vectors.
#pragma once

#include <cstdint>
#include <string>

#include "network/cost.hpp"
#include "support/algebra.hpp"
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
  bool slack = false;  // the island's angle reference, left out of the Jacobian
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
  Complex yff, yft, ytf, ytt;
  double rating = kInfinity;
  Range angle;  // of V_from against V_to, radians
};

// A generator, or one end of a DC line.
struct Injector {
  enum class Kind { kGenerator, kDcFrom, kDcTo };
  Kind kind = Kind::kGenerator;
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
  std::vector<Bus> buses;
  std::vector<Branch> branches;
  std::vector<Injector> injectors;
  std::vector<Coupling> couplings;
  std::vector<int> slacks;  // by island
  // By island, the bus that balances a power flow: the slack, unless that has no injector.
  std::vector<int> balancing;
  std::vector<bool> jacobian_pv;
  ComplexRows admittance;
  bool minimises_losses = false;
  // Why the costs cannot be optimised, if so. A power flow needs none, so it is thrown later.
  std::string cost_refusal;
  std::vector<std::string> warnings;
};

Grid build_grid(Case data, const NetworkOptions& options);

// Y of the given branches and the buses' shunts, with every diagonal entry stored.
ComplexRows admittance_matrix(const std::vector<Bus>& buses, const std::vector<Branch>& branches);

ComplexVector stored_voltage(const Grid& grid);

// In $/h, for one output of each injector.
double dispatch_cost(const Grid& grid, const ComplexVector& outputs);

// Between one value for each bus row of the case (zero where de-energised) and one for each bus.
ComplexVector to_buses(const Grid& grid, const ComplexVector& by_row);
ComplexVector to_rows(const Grid& grid, const ComplexVector& by_bus);

}  // namespace vscopf::detail
