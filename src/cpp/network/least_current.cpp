#include "network/least_current.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>

namespace vscopf::detail {
namespace {

// The angles at which the strongest spanning tree carries no current. A shift counts only modulo a
// whole turn, and these settle which turn is meant.
std::vector<double> tree_angles(const Grid& grid, const std::vector<int>& references) {
  std::vector<std::vector<const Branch*>> incident(grid.buses.size());
  for (const Branch& branch : grid.branches) {
    if (!branch.in_service) continue;
    incident[branch.from].push_back(&branch);
    incident[branch.to].push_back(&branch);
  }
  std::vector<double> angle(grid.buses.size());
  std::vector<bool> reached(grid.buses.size());
  std::priority_queue<std::tuple<double, int, double>> frontier;  // strength, bus, its angle
  for (const int root : references) {
    frontier.emplace(0, root, std::arg(grid.buses[root].voltage));
    while (!frontier.empty()) {
      const auto [strength, bus, found] = frontier.top();
      frontier.pop();
      if (reached[bus]) continue;
      reached[bus] = true;
      angle[bus] = found;
      for (const Branch* branch : incident[bus]) {
        const bool forward = branch->from == bus;
        frontier.emplace(std::abs(branch->yft), forward ? branch->to : branch->from,
                         found + (forward ? -branch->shift : branch->shift));
      }
    }
  }
  return angle;
}

double middle_magnitude(const Bus& bus) {
  const Range limits = bus.magnitude;
  const bool narrow = limits.upper < 2 * limits.lower;
  return narrow ? (limits.lower + limits.upper) / 2 : std::clamp(1.0, limits.lower, limits.upper);
}

}  // namespace

// Both systems are solved at once: a block's first row is the angle's, its second that of ln v.
ComplexVector least_current_voltage(const Grid& grid, const std::vector<int>& references,
                                    const Vector& injection, const Vector& held) {
  constexpr double kPull = 10;
  const int n = count(grid.buses);
  const ComplexRows& y = grid.admittance;
  const auto place = [&](int row, int column) {
    const int *indices = y.innerIndexPtr(), *starts = y.outerIndexPtr();
    return static_cast<int>(
        std::lower_bound(indices + starts[row], indices + starts[row + 1], column) - indices);
  };
  const std::vector<double> tree = tree_angles(grid, references);
  BlockLu lu(grid.elimination);
  ComplexVector rhs(n);
  for (int bus = 0; bus < n; ++bus) {
    lu.entry(place(bus, bus))[3] = kPull;
    rhs[bus] = {injection.size() ? injection[bus] : 0,
                kPull * std::log(middle_magnitude(grid.buses[bus]))};
  }
  for (const Branch& branch : grid.branches) {
    const double weight = std::abs(branch.yft);
    const Complex drop(nearest_turn(branch.shift, tree[branch.from] - tree[branch.to]),
                       std::log(branch.ratio));
    for (const auto& [bus, other, sign] :
         {std::tuple{branch.from, branch.to, 1.0}, std::tuple{branch.to, branch.from, -1.0}}) {
      for (const int k : {0, 3}) {
        lu.entry(place(bus, bus))[k] += weight;
        lu.entry(place(bus, other))[k] -= weight;
      }
      rhs[bus] += sign * weight * drop;
    }
  }
  const auto fix = [&](int bus, int k) {
    for (int at = y.outerIndexPtr()[bus]; at < y.outerIndexPtr()[bus + 1]; ++at) {
      lu.entry(at)[k] = y.innerIndexPtr()[at] == bus;
    }
  };
  for (const int bus : references) {
    fix(bus, 0);
    rhs[bus].real(nearest_turn(std::arg(grid.buses[bus].voltage), tree[bus]));
  }
  for (int bus = 0; bus < held.size(); ++bus) {
    if (held[bus] <= 0) continue;
    fix(bus, 3);
    rhs[bus].imag(std::log(held[bus]));
  }
  if (!lu.factorize()) return stored_voltage(grid);
  return lu.solve(rhs).unaryExpr(
      [](Complex x) { return std::polar(std::exp(x.imag()), x.real()); });
}

ComplexVector plausible_voltage(const Grid& grid) {
  ComplexVector scheduled(grid.buses.size());
  for (int bus = 0; bus < scheduled.size(); ++bus) scheduled[bus] = -grid.buses[bus].load;
  for (const Injector& unit : grid.injectors) scheduled[unit.bus] += unit.output;
  const auto mismatch = [&](const ComplexVector& voltage) {
    return (voltage.cwiseProduct((grid.admittance * voltage).conjugate()) - scheduled).norm();
  };
  const ComplexVector stored = stored_voltage(grid),
                      idle = least_current_voltage(grid, grid.slacks);
  return mismatch(stored) > 2 * mismatch(idle) ? idle : stored;
}

}  // namespace vscopf::detail
