// The native solver on seeded random programs whose optimum is known by construction.
#include <atomic>
#include <random>

#include "check.hpp"
#include "conic/builder.hpp"
#include "conic/certificate.hpp"
#include "conic/native/solver.hpp"

using namespace vscopf::detail;

// A sanitizer's allocator reports every allocation, Eigen's too.
#if defined(__SANITIZE_ADDRESS__)
extern "C" int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void*,
                                                                  std::size_t),
                                                         void (*)(const volatile void*));
#endif

namespace {

struct Known {
  ConicProgram program;
  double optimum;
};

// Blocks with a diagonal optimal S and Z, each on a window of `width` variables.
Known random_program(unsigned seed, int variables, int width, const std::vector<int>& orders) {
  std::mt19937 random(seed);
  const auto uniform = [&] { return random() / 2147483648.0 - 1; };
  ProgramBuilder builder;
  Vector x(variables), y(variables / 4);
  for (int j = 0; j < variables; ++j) {
    x[j] = uniform();
    builder.add_variable(-5, 5, j % 3 ? 1 + uniform() : 0);
  }
  for (int row = 0; row < y.size(); ++row) {
    y[row] = uniform();
    for (int k = 0; k < 3; ++k) builder.equality.add(random() % variables, uniform());
    builder.end_equality(0);
  }
  std::vector<double> z;
  for (const int order : orders) {
    const int first = random() % variables;
    builder.begin_block(order);
    for (int packed = 0, column = 0; packed < order * order; ++packed) {
      const bool diagonal = packed == packed_index(column, column), in_slack = random() % 3;
      column += diagonal;
      for (int k = 0; k < 2 + width / (order * order); ++k) {
        builder.cone.add((first + random() % width) % variables, uniform());
      }
      builder.end_cone_row(diagonal && in_slack ? 1.5 + uniform() : 0);
      z.push_back(diagonal && !in_slack ? 1.5 + uniform() : 0);
    }
  }
  ConicProgram program = builder.program(100);
  program.b = program.A * x;
  program.g -= program.F * x;
  program.linear = program.A.transpose() * y + program.F.transpose() * to_vector(z) -
                   program.quadratic.cwiseProduct(x);
  return {program, objective_value(program, x)};
}

void check_solves(const Known& known) {
  native::Settings settings;
  settings.threads = 1;
  const ConicSolution alone = native::solve(known.program, settings);
  CHECK(alone.status == ConicStatus::kSolved);
  const double bound = checked_bound(known.program, alone.y, alone.z);
  CHECK(bound <= known.optimum + 1e-9);
  CHECK(bound >= known.optimum - 1e-6 * std::abs(known.optimum));
  CHECK(primal_violation(known.program, alone.x) < 1e-6);
  settings.threads = 3;
  CHECK(native::solve(known.program, settings).x == alone.x);
}

void check_certificate(unsigned seed) {
  // A last block that says −1 − (the first block) ≥ 0.
  ConicProgram program = random_program(seed, 20, 8, {1, 3, 2, 1, 4, 1}).program;
  RowBuilder rows;
  for (int row = 0; row < program.F.rows(); ++row) {
    const bool last = row + 1 == program.F.rows();
    rows.add_row(program.F, last ? 0 : row, last ? -1 : 1);
    rows.end_row();
  }
  program.F = rows.matrix(20);
  program.g[program.g.size() - 1] = -1 - program.g[0];
  const ConicSolution ray = native::solve(program, {});
  CHECK(ray.status == ConicStatus::kInfeasible);
  CHECK(proves_infeasible(program, ray.y, ray.z));
}

#if defined(__SANITIZE_ADDRESS__)
std::atomic<long> allocations{0};

void check_iterations_allocate_nothing() {
  __sanitizer_install_malloc_and_free_hooks(
      [](const volatile void*, std::size_t) { ++allocations; }, [](const volatile void*) {});
  const Known known = random_program(1, 150, 140, {12, 5, 3, 2, 2, 1, 1});
  long first = 0, last = 0;
  native::Settings settings;
  settings.threads = 2;
  settings.interrupted = [&] {
    last = allocations;
    if (first == 0) first = last;
    return false;
  };
  CHECK(native::solve(known.program, settings).iterations > 5);
  CHECK(first > 0 && last == first);
}
#else
void check_iterations_allocate_nothing() {}
#endif

}  // namespace

int main() {
  for (unsigned seed = 0; seed < 8; ++seed) {
    check_solves(random_program(seed, 5 + 4 * seed, 5, {1, 2, 3, 2, 1, 1, 4, 2, 2, 2, 5, 1}));
    check_certificate(seed);
  }
  check_solves(random_program(8, 300, 260, {14, 13, 3, 1, 1, 2}));     // blocked fronts, dense rows
  check_solves(random_program(9, 400, 12, std::vector<int>(150, 3)));  // no clique tree
  check_solves(random_program(10, 3, 1, {}));
  check_iterations_allocate_nothing();
}
