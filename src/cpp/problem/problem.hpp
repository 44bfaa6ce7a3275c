// An optimisation problem as states and links, from which both the conic and the polar program
// are derived.
//
// A state is one grid with its own W = V Vᴴ and outputs. A row is linear in the entries of any
// states' W and in the controls, which are the outputs and any other variables; one that spans
// states is a link. A term may also be multiplied by a shared variable, such as a loading. The
// relaxation takes that only if the variable is fixed.
#pragma once

#include <memory>
#include <optional>

#include "nlp/program.hpp"
#include "problem/pattern.hpp"

namespace vscopf::detail {

enum class State : int {};
enum class Row : int {};

// An entry of a state's W, by its place in that state's pattern, or else a control.
struct Variable {
  std::optional<State> w_of;
  int index = 0;
};

struct LinearTerm {
  Variable variable;
  double coefficient = 1;
};
using Expression = std::vector<LinearTerm>;

struct Control {
  Range limits;
  nlp::Site site;        // without a bus, it is shared
  double quadratic = 0;  // the objective has quadratic x² + linear x, in $/h
  double linear = 0;
};

// A control that rows hold above every line of an output's cost, in units of `scale` $/h.
struct CostLevel {
  Variable level, output;
  double scale;
  Cost cost;
};

struct Constraint {
  struct Product {
    Variable shared;
    LinearTerm term;
  };
  Expression terms;
  Range range;
  nlp::Site site;
  std::vector<Product> products = {};
};

// |p + jq| ≤ radius + give. The relaxation takes none with a give.
struct Disc {
  Expression p, q;
  double radius;
  nlp::Site site;
  std::optional<Variable> give = {};
};

// The disc that holds one end of a branch to its rating.
struct FlowLimit {
  int branch, disc;
  bool at_from;
};

struct StateData {
  Grid grid;
  Pattern pattern;                                              // on the grid's own graph
  std::vector<Variable> p, q;                                   // by injector
  std::vector<Row> active_balance = {}, reactive_balance = {};  // by bus
  // These are stated in w by the relaxation, and in polar coordinates for the local solver.
  std::vector<Range> magnitudes = {};
  std::vector<int> references = {};  // buses that keep their stored angles
  bool angles_limited = false;
  std::vector<Expression> angle_gives = {};  // by branch, if its limits are shifted by these
  bool operated = false;                     // whether it must meet all of its grid's limits
  double cost_weight = 0;
  std::vector<Row> coupling_rows = {};  // by coupling, if the outputs are limited
  std::vector<FlowLimit> flow_limits = {};
};

// A value for every variable. The voltages stand for W.
struct Values {
  std::vector<ComplexVector> voltages;  // by state
  Vector controls;

  const ComplexVector& voltage(State state) const { return voltages[static_cast<int>(state)]; }
  double operator[](Variable control) const { return controls[control.index]; }
};

class Problem {
 public:
  // With free voltages and outputs, and no rows.
  State add_state(Grid grid);
  Variable add_control(Range limits, nlp::Site site = {});
  Row add_row(Expression terms, Range range, nlp::Site site = {});

  StateData& operator[](State state) { return states_.at(static_cast<int>(state)); }
  const StateData& operator[](State state) const { return states_.at(static_cast<int>(state)); }
  Control& operator[](Variable control) { return controls_.at(control.index); }
  Constraint& operator[](Row row) { return rows_.at(static_cast<int>(row)); }

  std::vector<State> states() const;
  const std::vector<Control>& controls() const { return controls_; }
  const std::vector<Constraint>& rows() const { return rows_; }

  static Variable squared_magnitude(State state, int bus) { return {state, bus}; }
  static nlp::Site site(State state, int bus) { return {bus, static_cast<int>(state)}; }
  // One row of a form on the state's pattern, times `factor`.
  static Expression form(State state, const SparseRows& forms, int row, double factor = 1);

  // A marginal cost of the largest size, by which solvers divide.
  double cost_scale() const;
  // In $/h, from the grids' own costs and the prices of the `gives`.
  double cost(const Values& values) const;

  // With no voltages, and every control as near zero as its limits allow.
  Values blank_values() const;
  // The same, with every state at its grid's stored outputs and at plausible voltages.
  Values stored_values() const;
  void set_state(Values& values, State state, const ComplexVector& voltage,
                 const ComplexVector& outputs) const;
  ComplexVector outputs(const Values& values, State state) const;

  std::vector<Disc> discs;
  std::vector<CostLevel> levels;
  std::vector<Variable> gives;  // by which limits are eased
  double constant_cost = 0;

 private:
  std::vector<StateData> states_;
  std::vector<Control> controls_;
  std::vector<Constraint> rows_;
};

// The first state: the one whose dispatch is returned, and whose σ_min is held.
inline constexpr State kBaseState{};

}  // namespace vscopf::detail
