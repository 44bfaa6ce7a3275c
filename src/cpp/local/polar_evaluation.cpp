// The values and derivatives of a PolarProgram.
#include <algorithm>
#include <cmath>

#include "local/polar_program.hpp"

namespace vscopf::detail {

class PolarProgram::Evaluation final : public nlp::Evaluator {
 public:
  explicit Evaluation(const PolarProgram& program)
      : program_(program),
        waves_(program.angles_.size()),
        at_(program.products_.size()),
        weights_(program.products_.size()),
        sums_(program.sums_.size()),
        partials_(program.variables_.size()) {}

  double values(const double* x, double* constraints) override {
    move_to(x);
    std::fill_n(constraints, program_.constraints(), 0.0);
    for (int s = 0, k = 0; s < count(sums_); ++s) {
      const SumData& sum = program_.sums_[s];
      double value = 0;
      for (; k < sum.end_summand; ++k) {
        const Summand& summand = program_.summands_[k];
        const ProductAt& at = at_[summand.product];
        value += at.value() * at.wave(summand.cosine, summand.sine);
      }
      sums_[s] = value;
      if (s > 0) constraints[sum.row] += sum.weight == 0 ? value : sum.weight * value * value;
    }
    return sums_[0];
  }

  void derivatives(double* gradient, double* jacobian) override {
    find_partials();
    std::fill_n(gradient, program_.start.size(), 0.0);
    std::fill_n(jacobian, program_.jacobian_rows.size(), 0.0);
    int k = 0;
    for (; k < program_.sums_[0].end_variable; ++k) gradient[program_.variables_[k]] = partials_[k];
    const int* slot = program_.jacobian_slots_.data();
    for (int s = 1; s < count(sums_); ++s) {
      const double outer = outer_derivative(s);
      for (; k < program_.sums_[s].end_variable; ++k) jacobian[*slot++] += outer * partials_[k];
    }
  }

  void hessian(double objective_weight, const double* multipliers, double* entries) override {
    std::fill_n(entries, program_.hessian_rows.size(), 0.0);
    std::fill(weights_.begin(), weights_.end(), Wave{0, 0});
    const int* slot = program_.hessian_slots_.data();
    for (int s = 0, k = 0; s < count(sums_); ++s) {
      const SumData& sum = program_.sums_[s];
      const double multiplier = s == 0 ? objective_weight : multipliers[sum.row];
      const double outer = multiplier * outer_derivative(s);
      for (; k < sum.end_summand; ++k) {
        const Summand& summand = program_.summands_[k];
        weights_[summand.product].cosine += outer * summand.cosine;
        weights_[summand.product].sine += outer * summand.sine;
      }
      if (sum.weight == 0) continue;
      const int first = program_.sums_[s - 1].end_variable;
      for (int a = first; a < sum.end_variable; ++a) {
        const double curvature = 2 * sum.weight * multiplier * partials_[a];
        for (int b = first; b <= a; ++b) entries[*slot++] += curvature * partials_[b];
      }
    }
    for (int p = 0; p < count(at_); ++p) slot = add_curvature(p, slot, entries);
  }

 private:
  struct Wave {
    double cosine, sine;
  };
  // Unused factors are 1, and a missing angle is 0.
  struct ProductAt {
    double value() const { return factor[0] * factor[1] * factor[2]; }
    std::array<double, 3> cofactors() const {
      return {factor[1] * factor[2], factor[0] * factor[2], factor[0] * factor[1]};
    }
    double wave(double cosine, double sine) const {
      return cosine * angle.cosine + sine * angle.sine;
    }
    double slope(double cosine, double sine) const { return wave(sine, -cosine); }

    std::array<double, 3> factor{1, 1, 1};
    Wave angle{1, 0};
  };

  double outer_derivative(int s) const {
    const double weight = program_.sums_[s].weight;
    return weight == 0 ? 1 : 2 * weight * sums_[s];
  }

  void move_to(const double* x) {
    for (int k = 0; k < count(waves_); ++k) {
      const double angle = x[program_.angles_[k][0]] - x[program_.angles_[k][1]];
      waves_[k] = {std::cos(angle), std::sin(angle)};
    }
    for (int p = 0; p < count(at_); ++p) {
      const Product& product = program_.products_[p];
      for (int k = 0; k < product.degree; ++k) at_[p].factor[k] = x[product.factors[k]];
      if (product.angle != Term::kNone) at_[p].angle = waves_[product.angle];
    }
  }

  void find_partials() {
    std::fill(partials_.begin(), partials_.end(), 0.0);
    const int* slot = program_.partial_slots_.data();
    for (const Summand& summand : program_.summands_) {
      const Product& product = program_.products_[summand.product];
      const ProductAt& at = at_[summand.product];
      const double wave = at.wave(summand.cosine, summand.sine);
      const std::array<double, 3> cofactors = at.cofactors();
      for (int k = 0; k < 3; ++k) {
        if (k < product.degree) partials_[*slot++] += wave * cofactors[k];
      }
      if (product.angle == Term::kNone) continue;
      const double slope = at.value() * at.slope(summand.cosine, summand.sine);
      partials_[*slot++] += slope;
      partials_[*slot++] -= slope;
    }
  }

  // Visits the pairs of variables in the order of finish().
  const int* add_curvature(int p, const int* slot, double* entries) const {
    const Product& product = program_.products_[p];
    const ProductAt& at = at_[p];
    const double wave = at.wave(weights_[p].cosine, weights_[p].sine);
    for (int a = 1; a < product.degree; ++a) {
      for (int b = 0; b < a; ++b) {
        const double repeats = product.factors[a] == product.factors[b] ? 2 : 1;
        entries[*slot++] += repeats * wave * at.factor[3 - a - b];
      }
    }
    if (product.angle == Term::kNone) return slot;
    const double slope = at.slope(weights_[p].cosine, weights_[p].sine), bend = at.value() * wave;
    const std::array<double, 3> cofactors = at.cofactors();
    for (int b = 0; b < product.degree; ++b) entries[*slot++] += slope * cofactors[b];
    entries[*slot++] -= bend;
    for (int b = 0; b < product.degree; ++b) entries[*slot++] -= slope * cofactors[b];
    entries[*slot++] += bend;
    entries[*slot++] -= bend;
    return slot;
  }

  const PolarProgram& program_;
  std::vector<Wave> waves_;
  std::vector<ProductAt> at_;
  std::vector<Wave> weights_;  // of each product in the Lagrangian
  std::vector<double> sums_, partials_;
};

std::unique_ptr<nlp::Evaluator> PolarProgram::evaluator() const {
  return std::make_unique<Evaluation>(*this);
}

}  // namespace vscopf::detail
