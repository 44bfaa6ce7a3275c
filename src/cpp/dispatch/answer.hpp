// From points and bounds to an answer that claims no more than was checked.
#pragma once

#include "dispatch/mu_columns.hpp"
#include "dispatch/multi_start.hpp"
#include "dispatch/status.hpp"

namespace vscopf::detail {

// Per unit, by bus and by injector.
struct VerifiedDispatch {
  ComplexVector voltage, outputs;
  double cost = 0, violation = 0;
  std::vector<Limit> binding;
  std::string local_solver;
  // Unless the solver did not converge: d cost / d load, active + j reactive, and d cost / d σ_c.
  std::optional<ComplexVector> prices;
  std::optional<double> sigma_price;
  std::optional<MuColumns> mu;  // present with the prices
};

struct Answer {
  Status status = Status::kUnreached;
  std::string message;
  std::vector<std::string> notes;
  std::optional<VerifiedDispatch> dispatch;
  std::optional<double> sigma_required;
  std::optional<double> sigma_min;      // without a dispatch, the largest found
  std::optional<double> sigma_ceiling;  // a σ_min that is proved out of reach
  std::optional<double> opf_cost, opf_sigma, lower_bound, gap;
  std::string bound, conic_solver;  // behind the bound or the proof; empty without one
};

// Verifies the cheapest incumbent once more, and applies the rule of status.hpp.
Answer answer_for(const Unconstrained& base, std::optional<double> sigma,
                  const Incumbents& incumbents, const std::vector<Bound>& bounds,
                  const std::vector<std::string>& notes);

}  // namespace vscopf::detail
