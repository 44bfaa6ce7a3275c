// BoundChoice::kTight: what the tightened relaxation is asked, and when it has said enough.
#pragma once

#include "dispatch/multi_start.hpp"

namespace vscopf::detail {

// Goes on until the gap is within the tolerance, or without a dispatch until there is a proof. With
// `starts`, the relaxation's points are refined, and a cheaper dispatch joins the incumbents.
Bound tight_bound(Unconstrained& base, Incumbents& incumbents, MultiStart* starts,
                  std::vector<std::string>& notes);

// A σ_min that no dispatch reaches, as little above the peak's as could be proved.
std::optional<double> prove_ceiling(Unconstrained& base, const Point& peak);

}  // namespace vscopf::detail
