#include <chrono>
#include <cmath>

#include "conic/native/solver.hpp"
#include "conic/work.hpp"
#include "relaxation/rounds.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf {

using namespace detail;

namespace {

void refuse_if_too_large(const Decomposition& decomposition, double memory_limit) {
  std::vector<int> orders;
  for (const Clique& clique : decomposition.cliques) orders.push_back(count(clique));
  const double bytes = predict(orders).bytes;
  if (bytes > memory_limit) {
    throw SolverError(text("the relaxation would need about ", std::ceil(bytes / 1e6),
                           " MB of memory, and memory_limit allows ",
                           std::floor(memory_limit / 1e6)));
  }
}

void read_solution(const Grid& grid, const OpfModel& model, const Vector& x, Relaxation& result) {
  result.vm.setZero(grid.bus_rows);
  for (int bus = 0; bus < count(grid.buses); ++bus) {
    result.vm[grid.buses[bus].row] = std::sqrt(std::max(x[bus], 0.0));
  }
  result.pg_mw.setZero(grid.gen_rows);
  result.qg_mvar.setZero(grid.gen_rows);
  for (int k = 0; k < model.injectors; ++k) {
    const Injector& injector = grid.injectors[k];
    if (injector.kind != Injector::Kind::kGenerator) continue;
    result.pg_mw[injector.row] = grid.base_mva * x[model.pattern.size() + k];
    result.qg_mvar[injector.row] = grid.base_mva * x[model.pattern.size() + model.injectors + k];
  }
}

}  // namespace

Relaxation relax(const Network& network, const RelaxationOptions& options) {
  if (!(options.sigma >= 0) || std::isinf(options.sigma)) {
    throw OptionError(text("sigma must be finite and not negative, not ", options.sigma));
  }
  if (!(options.time_limit >= 0)) throw OptionError("time_limit must not be negative");
  const auto started = std::chrono::steady_clock::now();
  const Grid& grid = network.grid();
  const Decomposition decomposition(grid, options.sigma > 0);
  refuse_if_too_large(decomposition, options.memory_limit);
  const RelaxedOpf opf(grid, decomposition);

  RoundSettings rounds;
  rounds.sigma = options.sigma;
  const RoundOutcome outcome = solve_in_rounds(grid, opf, rounds, [&](const ConicProgram& program) {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started;
    native::Settings settings;
    settings.time_limit = std::max(options.time_limit - elapsed.count(), 0.0);
    settings.memory_limit = options.memory_limit;
    settings.threads = options.threads;
    settings.interrupted = options.interrupted;
    return native::solve(program, settings);
  });
  Relaxation result{outcome.status, outcome.objective, outcome.lower_bound, {}, {}, {}};
  if (outcome.solution.x.size() > 0) read_solution(grid, opf.model(), outcome.solution.x, result);
  return result;
}

}  // namespace vscopf
