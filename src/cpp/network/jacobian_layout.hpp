// The rows and columns of the power flow Jacobian. With m buses that are not slack, rows are P (m),
// then Q or |V|² (m); columns are Re V, then Im V.
#pragma once

#include "network/grid.hpp"

namespace vscopf::detail {

struct JacobianLayout {
  explicit JacobianLayout(const Grid& grid) : place(grid.buses.size(), -1) {
    for (int bus = 0; bus < count(place); ++bus) {
      if (grid.buses[bus].slack) continue;
      place[bus] = count(buses);
      buses.push_back(bus);
    }
  }
  int half() const { return count(buses); }
  int order() const { return 2 * half(); }

  std::vector<int> buses;  // those that are not slack
  std::vector<int> place;  // of each bus in `buses`, −1 for a slack
};

}  // namespace vscopf::detail
