#include <cmath>

#include "problem/opf.hpp"
#include "relaxation/relaxations.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf {

using namespace detail;

Relaxation relax(const Network& network, const RelaxationOptions& options) {
  if (!(options.sigma >= 0) || std::isinf(options.sigma)) {
    throw OptionError(text("sigma must be finite and not negative, not ", options.sigma));
  }
  if (!(options.time_limit >= 0)) throw OptionError("time_limit must not be negative");
  native::Settings settings;
  settings.time_limit = options.time_limit;
  settings.memory_limit = options.memory_limit;
  settings.threads = options.threads;
  settings.interrupted = options.interrupted;
  const ConicBackend backend = native_backend(settings);
  const Grid& grid = network.grid();
  const Problem problem = plain_opf(grid);
  const Monitor monitor;
  Relaxations relaxations(problem, backend, monitor);
  RoundSettings rounds;
  rounds.sigma = options.sigma;
  const Bound bound = relaxations.solve(rounds);

  Relaxation result{bound.status, bound.objective, bound.lower_bound, {}, {}, {}};
  if (bound.solution.x.size() == 0) return result;
  const RelaxedState base = relaxed_state(problem, relaxations.assembled(bound.cliques).linear(),
                                          bound.solution.x, kBaseState);
  const ComplexVector outputs = grid.base_mva * to_gen_rows(grid, base.outputs);
  result.vm = to_rows(grid, base.w.diagonal()).real().cwiseMax(0).cwiseSqrt();
  result.pg_mw = outputs.real();
  result.qg_mvar = outputs.imag();
  return result;
}

}  // namespace vscopf
