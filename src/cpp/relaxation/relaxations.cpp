#include "relaxation/relaxations.hpp"

#include <chrono>
#include <cmath>

#include "conic/work.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf::detail {

ConicBackend native_backend(const native::Settings& settings) {
  const auto solve = [settings,
                      started = std::chrono::steady_clock::now()](const ConicProgram& program) {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started;
    native::Settings now = settings;
    now.time_limit = std::max(settings.time_limit - elapsed.count(), 0.0);
    return native::solve(program, now);
  };
  const auto seconds = [allowed = settings.memory_limit](const std::vector<int>& orders) {
    const Prediction prediction = predict(orders);
    if (prediction.bytes > allowed) {
      throw SolverError(text("the relaxation would need about ", std::ceil(prediction.bytes / 1e6),
                             " MB of memory, and memory_limit allows ", std::floor(allowed / 1e6)));
    }
    return prediction.seconds;
  };
  return {solve, seconds};
}

const Decomposition& Relaxations::decomposition(Cliques kind) {
  const Stage stage(monitor_, "assemble");
  std::optional<Decomposition>& kept = decompositions_[static_cast<int>(kind)];
  return kept ? *kept : kept.emplace(problem_, kind);
}

const ConicForm& Relaxations::assembled(Cliques kind) {
  const Stage stage(monitor_, "assemble");
  std::optional<ConicForm>& kept = assembled_[static_cast<int>(kind)];
  return kept ? *kept : kept.emplace(problem_, decomposition(kind));
}

double Relaxations::round_seconds(Cliques kind) {
  try {
    return backend_.predict(decomposition(kind).orders());
  } catch (const SolverError&) {
    return kInfinity;
  }
}

Bound Relaxations::solve(const RoundSettings& settings) {
  const Cliques kind = settings.cliques();
  backend_.predict(decomposition(kind).orders());
  const ConicForm& form = assembled(kind);
  const Stage stage(monitor_, "check");
  return solve_in_rounds(problem_[kBaseState].grid, form, settings, backend_.solve);
}

ConicProgram Relaxations::program(double sigma, bool whole_lmi) {
  RoundSettings settings;
  settings.sigma = sigma;
  const ConicForm& form = assembled(settings.cliques());
  if (sigma == 0) return form.plain_program();
  if (whole_lmi) return form.whole_program(sigma);
  return form.subspace_program(sigma, solve(settings).basis);
}

}  // namespace vscopf::detail
