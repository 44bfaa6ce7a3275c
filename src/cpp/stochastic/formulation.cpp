#include "stochastic/formulation.hpp"

#include <algorithm>

#include "problem/opf.hpp"

namespace vscopf::detail {
namespace {

constexpr double kElasticPrice = 1e3;  // in marginal costs
constexpr double kVoltageGive = 0.1;   // of |V|², for the price of a unit of power

}  // namespace

SampleFormulation::SampleFormulation(const std::vector<Sample>& samples, Plan plan, Links links)
    : samples_(samples),
      grid_(samples.at(0).grid),
      plan_(std::move(plan)),
      links_(links),
      deviations_(net_load_deviations(samples, plan_)) {
  for (const Sample& sample : samples)
    minimise_cost(problem, add_operated_state(problem, sample.grid), sample.weight);
  if (links == Links::kGiven) {
    for (const State state : problem.states()) impose_plan(state);
    return;
  }
  elastic_price_ = kElasticPrice * problem.cost_scale();
  const std::vector<bool> has_set_point = buses_with_set_points(grid_);
  for (int k = 0; k < count(grid_.injectors); ++k) {
    const Injector& unit = grid_.injectors[k];
    if (plan_.roles[k] == Role::kIntermittent) {
      link_intermittent_output(k);
    } else if (plan_.roles[k] != Role::kBalances && unit.p.lower < unit.p.upper) {
      link_active_output(k);
    }
    if (!regulates(unit, has_set_point) && unit.q.lower < unit.q.upper) link_reactive_output(k);
  }
  for (int bus = 0; bus < count(grid_.buses); ++bus) {
    const Range limits = grid_.buses[bus].magnitude;
    if (has_set_point[bus] && limits.upper - limits.lower > 2 * plan_.band) link_voltage(bus);
  }
}

void SampleFormulation::impose_plan(State state) {
  StateData& data = problem[state];
  const ComplexVector outputs = attainable_outputs(data.grid, plan_);
  const std::vector<bool> has_set_point = buses_with_set_points(data.grid);
  for (int k = 0; k < outputs.size(); ++k) {
    const double p = outputs[k].real(), q = outputs[k].imag();
    if (plan_.roles[k] != Role::kBalances) problem[data.p[k]].limits = {p, p};
    if (!regulates(data.grid.injectors[k], has_set_point)) problem[data.q[k]].limits = {q, q};
  }
  for (int bus = 0; bus < count(data.magnitudes); ++bus) {
    const auto within = [limits = data.magnitudes[bus]](double magnitude) {
      return std::clamp(magnitude, limits.lower, limits.upper);
    };
    const double set_point = plan_.magnitude[bus];
    if (has_set_point[bus])
      data.magnitudes[bus] = {within(set_point - plan_.band), within(set_point + plan_.band)};
  }
}

void SampleFormulation::link_active_output(int injector) {
  const Injector& unit = grid_.injectors[injector];
  const Vector moves = deviations_.col(grid_.buses[unit.bus].island);
  const bool shares = plan_.roles[injector] == Role::kShares && !leaves_shares_open(moves);
  const Variable output = problem.add_control(unit.p, nlp::kSharedSite);
  active_.emplace_back(injector, output);
  if (shares) shares_.emplace_back(injector, problem.add_control({0, 1}, nlp::kSharedSite));
  int lowest = 0, highest = 0;
  moves.minCoeff(&lowest);
  moves.maxCoeff(&highest);
  for (int s = 0; s < count(samples_); ++s) {
    const Variable own = problem[State{s}].p[injector];
    Expression planned{{output}};
    if (shares) planned.push_back({shares_.back().second, moves[s]});
    follow(own, planned);
    // The two extreme samples imply the others' limits, which would all bind at once.
    if (links_ == Links::kExact && !(shares && (s == lowest || s == highest)))
      problem[own].limits = {};
  }
}

void SampleFormulation::link_intermittent_output(int injector) {
  const auto limits = [&](const Sample& sample) { return sample.grid.injectors[injector].p; };
  if (std::none_of(samples_.begin(), samples_.end(),
                   [&](const Sample& sample) { return limits(sample).upper > 0; }))
    return;
  const Variable fraction = problem.add_control({0, 1}, nlp::kSharedSite);
  fractions_.emplace_back(injector, fraction);
  for (int s = 0; s < count(samples_); ++s) {
    const Range range = limits(samples_[s]);
    if (range.upper == 0) continue;
    const Variable own = problem[State{s}].p[injector];
    follow(own, {{fraction, range.upper}});
    if (links_ != Links::kExact) continue;
    double& least = problem[fraction].limits.lower;
    least = std::max(least, range.lower / range.upper);
    problem[own].limits = {};
  }
}

void SampleFormulation::link_reactive_output(int injector) {
  const Variable output = problem.add_control(grid_.injectors[injector].q, nlp::kSharedSite);
  reactive_.emplace_back(injector, output);
  for (int s = 0; s < count(samples_); ++s) {
    const Variable own = problem[State{s}].q[injector];
    follow(own, {{output}});
    if (links_ == Links::kExact) problem[own].limits = {};
  }
}

void SampleFormulation::link_voltage(int bus) {
  const Range limits = grid_.buses[bus].magnitude;
  const double band = plan_.band;
  // A band that overlaps a limit allows nothing that one beside the limit does not.
  const Variable set_point =
      problem.add_control({limits.lower + band, limits.upper - band}, nlp::kSharedSite);
  set_points_.emplace_back(bus, set_point);
  std::optional<Variable> square;
  if (links_ == Links::kRelaxed) {
    const double near = plan_.magnitude[bus];
    square = problem.add_control({limits.lower * limits.lower, limits.upper * limits.upper});
    problem.add_row({{*square}, {set_point, -2 * near}}, {-near * near, kInfinity});
  }
  const auto add_edge = [&](State state, double offset, Range range) {
    Expression terms{{Problem::squared_magnitude(state, bus)}};
    if (offset != 0) terms.push_back({set_point, -2 * offset});
    if (square) terms.push_back({*square, -1});
    const Row row = add_link(terms, range, Problem::site(state, bus), kVoltageGive);
    if (!square) problem[row].products.push_back({set_point, {set_point, -1}});
  };
  for (int s = 0; s < count(samples_); ++s) {
    add_edge(State{s}, band, {band > 0 ? -kInfinity : 0, band * band});
    if (band > 0) add_edge(State{s}, -band, {band * band, kInfinity});
    if (links_ == Links::kExact) problem[State{s}].magnitudes[bus] = {0, kInfinity};
  }
}

void SampleFormulation::follow(Variable output, Expression planned) {
  planned.push_back({output, -1});
  add_link(std::move(planned), {0, 0}, problem[output].site, 1);
}

Row SampleFormulation::add_link(Expression terms, Range range, nlp::Site site, double give) {
  for (const auto& [end, sign] : {std::pair{range.lower, 1}, std::pair{range.upper, -1}}) {
    if (links_ != Links::kElastic || std::isinf(end)) continue;
    const Variable slack = problem.add_control({0, kInfinity}, site);
    problem[slack].linear = elastic_price_;
    terms.push_back({slack, sign * give});
  }
  return problem.add_row(std::move(terms), range, site);
}

Values SampleFormulation::start(const std::vector<Schedule>& dispatches) const {
  Values values = problem.blank_values();
  for (int s = 0; s < count(samples_); ++s)
    problem.set_state(values, State{s}, dispatches[s].voltage, dispatches[s].outputs);
  const auto put = [&](const Decisions& decisions, const Vector& planned) {
    for (const auto& [k, variable] : decisions) values.controls[variable.index] = planned[k];
  };
  put(active_, plan_.output.real());
  put(reactive_, plan_.output.imag());
  put(shares_, plan_.share);
  put(fractions_, plan_.fraction);
  put(set_points_, plan_.magnitude);
  return values;
}

std::vector<Schedule> SampleFormulation::dispatches_at(const Values& values) const {
  std::vector<Schedule> dispatches;
  for (int s = 0; s < count(samples_); ++s)
    dispatches.push_back({values.voltage(State{s}), problem.outputs(values, State{s}), {}});
  return dispatches;
}

// Where the band does not bind, its variable stands anywhere, and the fit is the better set point.
Plan SampleFormulation::plan_at(const Values& values) const {
  if (links_ == Links::kGiven) return plan_;
  Plan plan = fitted_plan(samples_, dispatches_at(values), plan_.roles, plan_.band);
  if (links_ == Links::kExact) return plan;
  for (const auto& [k, variable] : active_) plan.output[k].real(values[variable]);
  for (const auto& [k, variable] : reactive_) plan.output[k].imag(values[variable]);
  for (const auto& [k, variable] : shares_) plan.share[k] = values[variable];
  for (const auto& [k, variable] : fractions_) plan.fraction[k] = values[variable];
  for (const auto& [bus, variable] : set_points_) plan.magnitude[bus] = values[variable];
  return plan;
}

}  // namespace vscopf::detail
