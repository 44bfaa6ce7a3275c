// The public headers alone, on grids whose answers can be worked out by hand.
#include <cmath>
#include <future>
#include <vscopf/power_flow.hpp>
#include <vscopf/relaxation.hpp>
#include <vscopf/stability.hpp>

#include "check.hpp"

using namespace vscopf;

namespace {

// A lossless line of 0.5 pu to a load, and an isolated bus between them in the table.
Case two_buses(double load_mw) {
  Case grid;
  grid.bus = Table{{7, 3, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9},
                   {5, 4, 9, 9, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9},
                   {3, 1, load_mw, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9}};
  grid.gen = Table{{7, 0, 0, 200, -200, 1, 100, 1, 200, 0}};
  grid.branch = Table{{7, 3, 0, 0.5, 0, 0, 0, 0, 0, 0, 1}};
  grid.gencost = Table{{2, 0, 0, 3, 0.1, 20, 5}};
  return grid;
}

bool near(double value, double expected, double tolerance = 1e-7) {
  return std::abs(value - expected) <= tolerance * std::abs(expected);
}

void check_power_flow_and_sigma() {
  const Network network(two_buses(60));
  CHECK(network.admittance().coeff(0, 2) == std::complex<double>(0, 2));
  // With no reactive load, |V| = cos δ and P = sin 2δ.
  const PowerFlow flow = power_flow(network);
  CHECK(flow.converged && flow.voltage[1] == 0.0);
  CHECK(near(std::abs(flow.voltage[2]), std::cos(std::asin(0.6) / 2)));
  CHECK(near(sigma_min(network, Eigen::VectorXcd::Ones(3)), 2));
  CHECK(sigma_min(network, flow.voltage) < 2);
  CHECK(jacobian(network, flow.voltage).rows() == 2);
}

void check_relaxation() {
  RelaxationOptions options;
  options.sigma = 1;
  const Relaxation result = relax(Network(two_buses(60)), options);
  CHECK(result.status == RelaxationStatus::kSolved);
  CHECK(near(result.lower_bound, 0.1 * 3600 + 20 * 60 + 5, 1e-6));
  CHECK(near(result.pg_mw[0], 60, 1e-6) && result.vm[1] == 0);
  CHECK(relax(Network(two_buses(150))).status == RelaxationStatus::kInfeasible);
  options.interrupted = [] { return true; };
  CHECK(relax(Network(two_buses(60)), options).status == RelaxationStatus::kInaccurate);
}

void check_errors() {
  Case broken = two_buses(60);
  broken.branch(0, 1) = 4;
  CHECK(throws<CaseError>([&] { Network{broken}; }));
  CHECK(throws<CaseError>([] { Network{Case{}}; }));
  CHECK(throws<CaseError>([] { read_matpower("no such file.m"); }));
  const Network network(two_buses(60));
  CHECK(throws<OptionError>([&] { sigma_min(network, Eigen::VectorXcd::Ones(2)); }));
  RelaxationOptions options;
  options.memory_limit = 1;
  CHECK(throws<SolverError>([&] { relax(network, options); }));
  options.sigma = -1;
  CHECK(throws<OptionError>([&] { relax(network, options); }));
}

void check_threads() {
  const Network shared(two_buses(60));
  const auto job = [&] {
    return relax(shared).lower_bound + sigma_min(shared, power_flow(shared).voltage);
  };
  std::vector<std::future<double>> results;
  for (int k = 0; k < 4; ++k) results.push_back(std::async(std::launch::async, job));
  for (auto& result : results) CHECK(result.get() == job());
}

}  // namespace

int main() {
  check_power_flow_and_sigma();
  check_relaxation();
  check_errors();
  check_threads();
}
