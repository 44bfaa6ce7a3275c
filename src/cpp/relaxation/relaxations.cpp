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

const Decomposition& Relaxations::decomposition(bool with_lmi) {
  const Stage stage(monitor_, "assemble");
  std::optional<Decomposition>& kept = decompositions_[with_lmi];
  return kept ? *kept : kept.emplace(problem_, with_lmi);
}

const ConicForm& Relaxations::assembled(bool with_lmi) {
  const Stage stage(monitor_, "assemble");
  std::optional<ConicForm>& kept = assembled_[with_lmi];
  return kept ? *kept : kept.emplace(problem_, decomposition(with_lmi));
}

double Relaxations::round_seconds(bool with_lmi) {
  try {
    return backend_.predict(decomposition(with_lmi).orders());
  } catch (const SolverError&) {
    return kInfinity;
  }
}

Bound Relaxations::solve(const RoundSettings& settings) {
  const bool with_lmi = settings.sigma > 0;
  backend_.predict(decomposition(with_lmi).orders());
  const ConicForm& form = assembled(with_lmi);
  const Stage stage(monitor_, "check");
  return solve_in_rounds(problem_[kBaseState].grid, form, settings, backend_.solve);
}

ConicProgram Relaxations::program(double sigma, bool whole_lmi) {
  const ConicForm& form = assembled(sigma > 0);
  if (sigma == 0) return form.plain_program();
  if (whole_lmi) return form.whole_program(sigma);
  RoundSettings settings;
  settings.sigma = sigma;
  return form.subspace_program(sigma, solve(settings).basis);
}

}  // namespace vscopf::detail
