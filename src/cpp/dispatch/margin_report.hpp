// What is said of loading margins beside a dispatch, in Python and in C++ alike.
#pragma once

#include "dispatch/screening.hpp"

namespace vscopf::detail {

// Of the intact grid, at the dispatch and at the plain OPF; none where no end was found.
struct IntactMargins {
  std::optional<double> after, after_mw, before, before_mw;
  std::vector<std::string> notes;
};

// What may be added to a run that took so long, for margins that were not asked for.
double spare_seconds(double run_seconds);

// With `seconds`, the margins are such an extra: they are left out, with a note, if they take
// longer or if the case has no power flow to define them.
IntactMargins intact_margins(const Grid& grid, const Schedule& dispatch,
                             const std::optional<Schedule>& plain, const Stress& stress,
                             bool raised_sigma, const std::function<bool()>& interrupted,
                             std::optional<double> seconds = {});

// Without a dispatch, what the message says of the margins that are `blocking`. Each comes with the
// best loading that it reached.
std::string obstacles(const Grid& grid, const std::vector<std::pair<Outage, double>>& blocking,
                      bool only_together);

}  // namespace vscopf::detail
