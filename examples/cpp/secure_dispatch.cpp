// The cheapest dispatch that keeps a loading margin after the loss of any branch, and a second look
// at it by screening and continuation.
//
//   secure_dispatch [CASE.m [OUTAGE_MARGIN]]
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vscopf/dispatch.hpp>

namespace {

// Cheap power far from the load, and dear power beside it.
vscopf::Case three_buses() {
  vscopf::Case grid;
  // clang-format off
  //                   id type  Pd  Qd Gs Bs area Vm Va   kV zone Vmax Vmin
  grid.bus = vscopf::Table{{1, 3,   0,  0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9},
                           {2, 1,  20,  5, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9},
                           {3, 2, 100, 20, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9}};
  //                      bus  Pg Qg Qmax Qmin Vg mBase on Pmax Pmin
  grid.gen = vscopf::Table{{1,  0, 0, 100, -100, 1, 100, 1, 250, 0},
                           {3, 50, 0,  40,  -40, 1, 100, 1, 100, 0}};
  //                        from to   r    x  b  ratings  tap shift on
  grid.branch = vscopf::Table{{1, 2, 0.02, 0.3, 0, 0, 0, 0, 0, 0, 1},
                              {1, 3, 0.03, 0.4, 0, 0, 0, 0, 0, 0, 1},
                              {2, 3, 0.02, 0.3, 0, 0, 0, 0, 0, 0, 1}};
  //                     polynomial, 3 terms  c2  c1 c0
  grid.gencost = vscopf::Table{{2, 0, 0, 3, 0.01, 15, 0},
                               {2, 0, 0, 3, 0.03, 30, 0}};
  // clang-format on
  return grid;
}

// Returns whether there is a dispatch.
bool report(const vscopf::Network& network, double outage_margin) {
  vscopf::DispatchOptions options;
  options.outages = vscopf::single_outages(network, vscopf::OutageSet::kBranches);
  options.outage_margin = outage_margin;
  const vscopf::Dispatch result = vscopf::dispatch(network, options);

  std::printf("%s%s%s\n", to_string(result.status), result.message.empty() ? "" : ": ",
              result.message.c_str());
  for (const std::string& note : result.notes) std::printf("note: %s\n", note.c_str());
  if (!result.verified()) return false;
  std::printf("cost %.6f, bound %.6f, sigma_min %.8f\n", *result.cost,
              result.lower_bound.value_or(NAN), result.sigma_min.value_or(NAN));
  for (int row = 0; row < result.pg_mw.size(); ++row)
    std::printf("gen %d: output %.6f MW\n", row + 1, result.pg_mw[row]);

  const auto screened = vscopf::screen_outages(*result.network, options.outages);
  for (std::size_t k = 0; k < screened.size(); ++k) {
    const int row = options.outages[k].branches[0];
    std::printf("branch %d: flow %.6f MW; its outage is %s, margin %.8f\n", row + 1,
                result.branch.pf_mw[row], to_string(result.outages[k].status),
                screened[k].loading_margin.value_or(NAN));
  }
  const vscopf::Continuation curve = vscopf::continuation(*result.network);
  std::printf("intact: margin %.8f, traced in %zu points\n", curve.loading_margin.value_or(NAN),
              curve.loading.size());
  return true;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const vscopf::Network network(argc > 1 ? vscopf::read_matpower(argv[1]) : three_buses());
    return report(network, argc > 2 ? std::atof(argv[2]) : 0.3) ? 0 : 1;
  } catch (const vscopf::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
