// Rounds of solving and screening. Each solves the problem with the states held so far, traces the
// required margins from its dispatch, and holds the worst few that fall short. A held state that
// falls short is started afresh from the end of its curve, and asked for the shortfall on top.
#pragma once

#include "dispatch/held_states.hpp"
#include "dispatch/multi_start.hpp"

namespace vscopf::detail {

struct GenerationSettings {
  // By how much more to ask of a held state whose trace falls short for the `times`-th time.
  double rise(double shortfall, int times) const;

  int most_rounds = 40;
  int first_added = 3, most_added = 8;  // states in one round
  double past_target = 1e-3;        // how far a margin is traced on; one that ends by then binds
  double on_the_curve = 2e-2;       // a larger shortfall means that the state was on another branch
  double loading_tolerance = 1e-4;  // of the largest loading
  double kept_share = 1e-2;  // of the promised gain in loading, by which its trace may fall short
  double first_step = 0.2;   // in loading, after a solve that gained nothing
  int most_misses = 6;
  int likely_worst = 12;  // outages that are traced to the end, to set how far the others are
};

// A dispatch and its margins. `reached` is by required margin, and less than `traced_to` where the
// curve ends there.
struct Screened {
  Point point;
  Schedule schedule;
  std::vector<double> reached, traced_to;
  std::vector<double> prices;  // d cost / d target, in $/h; 0 for a margin that is not held
};

class Generation {
 public:
  // All but the settings must outlive it.
  Generation(const Grid& grid, const Requirements& requirements, const Solvers& solvers,
             const Screener& screener, const GenerationSettings& settings = {});

  // Starts from the dispatch of a problem of one state.
  Screened start_at(const Problem& problem, const Point& point);
  HeldStates& held() { return *held_; }

  bool meets(const Screened& screened, int margin) const;
  bool meets_all(const Screened& screened) const;
  std::vector<int> binding(const Screened& screened) const;  // of the margins that are held

  // One solve with the states that are held, which then stand at its point.
  std::optional<Screened> solve(const Goal& goal, double sigma);

  // Goes on from `from`, which is where the held states stand, until every margin is met. With
  // sigma > 0 that is held as well. None if a problem could not be solved, or time is up.
  std::optional<Screened> meet_targets(Screened from, const Goal& goal, double sigma = 0);

  // From `from` on, the dispatch at which the least of these margins over its target is highest.
  // It stops once that is `enough`.
  Screened raise_lowest(Screened from, const std::vector<int>& margins, Goal goal,
                        double enough = kInfinity);

  // Traces these margins on, so far that the one that is least over its target ends.
  void trace_to_lowest(Screened& screened, const std::vector<int>& margins);
  // To this far over their targets; by default, a little.
  void trace(Screened& screened, const std::vector<int>& margins, std::optional<double> over = {});
  double least_surplus(const Screened& screened, const std::vector<int>& margins) const;

  // By required margin, the highest loading that any dispatch has reached.
  const std::vector<double>& best_reached() const { return best_reached_; }
  std::vector<int> all_margins() const;

 private:
  Screened unscreened(Point point) const;
  double surplus(const Screened& screened, int margin) const {
    return screened.reached[margin] - requirements_.margins[margin].target;
  }
  // Holds the worst few of these margins whose curves end with less than this surplus.
  void hold_worst(const Screened& screened, std::vector<int> margins, double wanted, int round);

  const Grid& grid_;
  const Requirements& requirements_;
  const Solvers& solvers_;
  const Screener& screener_;
  GenerationSettings settings_;
  std::optional<HeldStates> held_;
  std::vector<double> best_reached_;
};

}  // namespace vscopf::detail
