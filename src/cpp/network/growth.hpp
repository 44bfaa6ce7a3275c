// How load grows with the loading λ, and who supplies it.
#pragma once

#include "network/grid.hpp"

namespace vscopf::detail {

// With neither a sink nor a source, every load and every generator's P is (1 + λ) times today's.
// Otherwise the sink's loads are, and the source's generators share that growth by their PMAX.
struct Growth {
  bool proportional() const { return sink.empty() && source.empty(); }
  bool grows_at(int bus) const { return sink.empty() || sink[bus]; }

  std::vector<bool> sink;    // by bus; empty: all
  std::vector<bool> source;  // by bus; empty: all
};

// Who replaces a lost generator.
enum class Pickup { kSlack, kPmax };

// What a loading margin means.
struct Stress {
  bool reactive_limits = false;
  Growth growth;
  Pickup pickup = Pickup::kSlack;
};

// For each injector, its share of the PMAX of the generators in service at these buses (empty: all)
// in its island. Generators with no limit share alike, and leave nothing to the others.
Vector shares_by_pmax(const Grid& grid, const std::vector<bool>& buses);

// By island, the active load that grows, with the dispatchable loads at their stored outputs.
Vector growing_load(const Grid& grid, const Growth& growth);

// Throws OptionError if the sink has no load, or the source cannot supply it. The two texts are
// the user's own words for them.
void check_growth(const Grid& grid, const Growth& growth, const std::string& sink,
                  const std::string& source);

}  // namespace vscopf::detail
