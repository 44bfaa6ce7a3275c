#include "problem/easing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace vscopf::detail {
namespace {

class Easer {
 public:
  Easer(Problem& problem, double price, const EasingSettings& settings)
      : problem_(problem), base_(problem[kBaseState]), price_(price), settings_(settings) {}

  // (limit ± give)² is the new bound on |V|².
  void ease_magnitude(int bus) {
    Range& range = base_.magnitudes[bus];
    const nlp::Site site = Problem::site(kBaseState, bus);
    for (const double way : {-1.0, 1.0}) {
      double& limit = way < 0 ? range.lower : range.upper;
      if (limit <= 0 || std::isinf(limit)) continue;
      const double most = std::min(settings_.most_voltage, limit / 2);
      const Variable give = add_give(site, settings_.voltage_weight, most);
      const Row row =
          problem_.add_row({{Problem::squared_magnitude(kBaseState, bus), way}, {give, -2 * limit}},
                           {-kInfinity, way * limit * limit}, site);
      problem_[row].products.push_back({give, {give, -way}});
      limit += way * 1.1 * most;
    }
  }

  // A unit that cannot pump does not start to, and a condenser gets no turbine.
  void ease_active_output(int injector) {
    const Variable output = base_.p[injector];
    const Range range = problem_[output].limits;
    if (range.lower != 0) ease_side(output, -1);
    if (range.lower > 0) problem_[output].limits.lower = 0;
    if (range.upper > 0) ease_side(output, 1);
  }

  ReactiveGive ease_reactive_output(int injector) {
    return {ease_side(base_.q[injector], -1), ease_side(base_.q[injector], 1)};
  }

  // In a stressed state, one output stands for all of its bus's injectors.
  void ease_stressed_outputs(State state, const std::vector<ReactiveGive>& gives) {
    const StateData& data = problem_[state];
    std::vector<Expression> rises(data.grid.buses.size());
    for (int k = 0; k < count(gives); ++k) {
      const Injector& unit = data.grid.injectors[k];
      if (unit.in_service && gives[k].above) rises[unit.bus].push_back({*gives[k].above, -1});
    }
    for (int k = 0; k < count(gives); ++k) {
      Control& output = problem_[data.q[k]];
      Expression terms = rises[data.grid.injectors[k].bus];
      const Range range = output.limits;
      if (terms.empty() || std::isinf(range.upper) || range.lower == range.upper) continue;
      output.limits.upper = kInfinity;
      terms.push_back({data.q[k]});
      problem_.add_row(terms, {-kInfinity, range.upper}, output.site);
    }
  }

  void ease_branches() {
    std::vector<std::optional<Variable>> gives(base_.grid.branches.size());
    for (const FlowLimit& limit : base_.flow_limits) {
      Disc& disc = problem_.discs[limit.disc];
      if (!gives[limit.branch]) gives[limit.branch] = add_give(disc.site, 1);
      disc.give = gives[limit.branch];
    }
    for (const Branch& branch : base_.grid.branches) {
      Expression& give = base_.angle_gives.emplace_back();
      for (const double way : {-1.0, 1.0}) {
        if (std::isinf(way < 0 ? branch.angle.lower : branch.angle.upper)) continue;
        give.push_back(
            {add_give(Problem::site(kBaseState, branch.from), settings_.voltage_weight), way});
      }
    }
  }

 private:
  Variable add_give(nlp::Site site, double weight, double most = kInfinity) {
    const Variable give = problem_.gives.emplace_back(problem_.add_control({0, most}, site));
    problem_[give].linear = weight * price_;
    return give;
  }

  std::optional<Variable> ease_side(Variable output, double way) {
    Range& range = problem_[output].limits;
    const double limit = std::exchange(way < 0 ? range.lower : range.upper, way * kInfinity);
    if (std::isinf(limit)) return std::nullopt;
    const nlp::Site site = problem_[output].site;
    const Variable give = add_give(site, 1);
    problem_.add_row({{output, way}, {give, -1}}, {-kInfinity, way * limit}, site);
    return give;
  }

  Problem& problem_;
  StateData& base_;
  double price_;
  EasingSettings settings_;
};

}  // namespace

std::vector<ReactiveGive> ease_limits(Problem& problem, double price, const std::vector<int>& fixed,
                                      const EasingSettings& settings) {
  Easer easer(problem, price, settings);
  const Grid& grid = problem[kBaseState].grid;
  for (int bus = 0; bus < count(grid.buses); ++bus) {
    if (std::find(fixed.begin(), fixed.end(), bus) == fixed.end()) easer.ease_magnitude(bus);
  }
  std::vector<ReactiveGive> gives(grid.injectors.size());
  for (int k = 0; k < count(gives); ++k) {
    if (!grid.injectors[k].generates()) continue;
    easer.ease_active_output(k);
    gives[k] = easer.ease_reactive_output(k);
  }
  for (const State state : problem.states()) {
    if (state != kBaseState) easer.ease_stressed_outputs(state, gives);
  }
  easer.ease_branches();
  problem[kBaseState].operated = false;  // its grid has the limits as they were
  return gives;
}

}  // namespace vscopf::detail
