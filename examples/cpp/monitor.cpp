// Watches σ_min as the load grows, and bounds the cost of holding it above a threshold.
//
//   monitor [CASE.m [SIGMA]]
#include <cstdio>
#include <cstdlib>
#include <vscopf/power_flow.hpp>
#include <vscopf/relaxation.hpp>
#include <vscopf/stability.hpp>

namespace {

constexpr int kPd = 2, kQd = 3;

vscopf::Case three_buses() {
  vscopf::Case grid;
  grid.name = "three_buses";
  // clang-format off
  //                   id type  Pd  Qd Gs Bs area Vm Va   kV zone Vmax Vmin
  grid.bus = vscopf::Table{{1, 3,   0,  0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9},
                           {2, 2,  20,  5, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9},
                           {3, 1, 100, 35, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9}};
  //                      bus  Pg Qg Qmax  Qmin    Vg mBase on Pmax Pmin
  grid.gen = vscopf::Table{{1,  0, 0, 100, -100, 1.04, 100, 1, 250, 0},
                           {2, 60, 0, 100, -100, 1.02, 100, 1, 150, 0}};
  //                        from to   r     x     b  ratings  tap shift on
  grid.branch = vscopf::Table{{1, 2, 0.02, 0.20, 0.02, 0, 0, 0, 0, 0, 1},
                              {1, 3, 0.03, 0.30, 0.03, 0, 0, 0, 0, 0, 1},
                              {2, 3, 0.03, 0.25, 0.02, 0, 0, 0, 0, 0, 1}};
  //                     polynomial, 3 terms  c2  c1 c0
  grid.gencost = vscopf::Table{{2, 0, 0, 3, 0.02, 20, 0},
                               {2, 0, 0, 3, 0.03, 18, 0}};
  // clang-format on
  return grid;
}

void monitor(const vscopf::Case& base) {
  for (const double scale : {1.0, 1.25, 1.5, 1.75}) {
    vscopf::Case loaded = base;
    loaded.bus.col(kPd) *= scale;
    loaded.bus.col(kQd) *= scale;
    const vscopf::Network network(loaded);
    const vscopf::PowerFlow flow = vscopf::power_flow(network);
    if (!flow.converged) {
      std::printf("%s load %.2f: no power flow\n", base.name.c_str(), scale);
      return;
    }
    std::printf("%s load %.2f: losses %.6f MW, sigma_min %.8f\n", base.name.c_str(), scale,
                flow.loss_mw, vscopf::sigma_min(network, flow.voltage));
  }
}

void bound_cost(const vscopf::Case& grid, double sigma) {
  vscopf::RelaxationOptions options;
  options.sigma = sigma;
  const vscopf::Relaxation result = vscopf::relax(vscopf::Network(grid), options);
  if (result.status == vscopf::RelaxationStatus::kInfeasible) {
    std::printf("%s sigma %g: infeasible\n", grid.name.c_str(), sigma);
  } else {
    std::printf("%s sigma %g: costs at least %.6f\n", grid.name.c_str(), sigma, result.lower_bound);
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const vscopf::Case grid = argc > 1 ? vscopf::read_matpower(argv[1]) : three_buses();
    monitor(grid);
    bound_cost(grid, argc > 2 ? std::atof(argv[2]) : 0.28);
  } catch (const vscopf::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
