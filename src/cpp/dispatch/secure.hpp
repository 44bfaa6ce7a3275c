// Dispatch to loading margins, intact and after outages: the cheapest that holds them, the one with
// the largest, and the least capacitors that make them attainable.
#pragma once

#include "dispatch/dispatcher.hpp"
#include "dispatch/generation.hpp"

namespace vscopf::detail {

struct SecureAnswer : Answer {
  // By required margin. With a dispatch they are its own, as in Screened. Without one, `reached` is
  // the highest that any dispatch gave.
  std::vector<double> reached, traced_to;
  std::vector<double> prices;  // empty if the solver did not converge
  std::vector<int> binding;    // without a dispatch, the margins that stand in the way
  bool only_together = false;  // whether each of those could be met by itself
};

class SecureDispatcher {
 public:
  // The dispatcher must have looked for its optima. It and the screener must outlive this.
  SecureDispatcher(Dispatcher& dispatcher, Requirements requirements, const Screener& screener);
  SecureDispatcher(const SecureDispatcher&) = delete;

  // `fallback` is a dispatch that is known to meet the margins, and is returned if no other is
  // found.
  SecureAnswer cheapest(std::optional<double> sigma, const std::optional<Values>& warm = {},
                        const std::optional<Schedule>& fallback = {});
  // All targets are moved by one amount, as far up as they can be met.
  SecureAnswer largest();
  // The schedule with the least capacitors at these buses, each at most `largest` per unit.
  std::optional<Schedule> least_capacitors(std::vector<int> candidates, double largest);

 private:
  double weight() const;
  Goal largest_loading() const { return {Goal::Kind::kLargestLoading, weight()}; }
  std::vector<int> after_outages() const;
  std::optional<Screened> meet_from_largest(const Point& start, double sigma, Screened& highest);
  SecureAnswer met(Screened screened, std::optional<double> sigma, const std::vector<int>& binding,
                   std::vector<std::string> notes);
  SecureAnswer unmet(const Point& start, std::optional<double> sigma, const std::vector<int>& held,
                     std::optional<Screened> highest);
  Answer bounded(std::optional<double> sigma, const Incumbents& incumbents,
                 const std::vector<int>& margins, std::vector<std::string> notes);

  Dispatcher& dispatcher_;
  const Solvers& solvers_;
  const Problem& plain_;
  Requirements requirements_;
  Generation generation_;
};

}  // namespace vscopf::detail
