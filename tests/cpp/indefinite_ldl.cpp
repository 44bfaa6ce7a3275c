// The sparse indefinite factorisation, against dense eigenvalues and its own residual.
#include "linalg/indefinite_ldl.hpp"

#include <random>

#include "check.hpp"
#include "linalg/dense_eigen.hpp"

using namespace vscopf::detail;

namespace {

// Blocks on a chain with a few chords, and unknowns without a node. Half the diagonal is zero, so
// that pivots come in pairs or must wait; some leaves have tiny pivots, and must join a front.
void solves_a_random_system(unsigned seed, int nodes, int block) {
  std::mt19937 random(seed);
  const auto below = [&](int end) { return static_cast<int>(random() % end); };
  const auto value = [&] { return (below(2) ? 1 : -1) * (0.2 + below(1000) / 1e3); };
  const int core = nodes * block + 2, order = core + nodes;
  SymmetricPattern pattern;
  Matrix dense = Matrix::Zero(order, order);
  const auto join = [&](int a, int b) {
    if (a != b) dense(a, b) = dense(b, a) = value();
  };
  for (int k = 0; k < order; ++k) {
    pattern.unknowns.push_back({k < nodes * block ? k / block : -1, below(2), k >= core});
    dense(k, k) = k >= core ? value() * (below(3) ? 1 : 1e-12) : below(2) * value();
    if (k < core) join(k, (k + 1) % core), join(k, (k + block) % core), join(k, (k + 2) % core);
    if (k >= core) join(k, k - core);
    if (k >= core || below(8) == 0) join(k, below(core));
  }
  std::vector<double> entries;
  for (int j = 0; j < order; ++j) {
    for (int i = j + 1; i < order; ++i) {
      if (dense(i, j) == 0) continue;
      pattern.rows.push_back(i);
      pattern.columns.push_back(j);
      entries.push_back(dense(i, j));
    }
  }
  const Vector diagonal = dense.diagonal(), eigenvalues = symmetric_eigen(dense).values;
  const AssemblyTree tree(pattern);
  IndefiniteLdl factors(tree);
  for (const double most_growth : {1e4, 4.0}) {
    CHECK(factors.factor(diagonal.data(), entries.data(), most_growth));
    CHECK(factors.negative_eigenvalues() == (eigenvalues.array() < 0).count());
    Vector right(order);
    for (double& entry : right) entry = value();
    Vector x = right;
    factors.solve(x.data());
    CHECK((dense.lazyProduct(x) - right).norm() < 1e-10 * x.norm());
  }
}

void refuses_a_singular_matrix() {
  const AssemblyTree tree({{{}, {}}, {1}, {0}});
  const double diagonal[] = {1, 4}, entries[] = {2};
  CHECK(!IndefiniteLdl(tree).factor(diagonal, entries, 1e4));
}

}  // namespace

int main() {
  for (unsigned seed = 0; seed < 12; ++seed) solves_a_random_system(seed, 3 + seed, 1 + seed % 4);
  solves_a_random_system(1, 2, 40);  // a front of several panels
  refuses_a_singular_matrix();
}
