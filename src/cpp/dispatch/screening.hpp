// The loading margins that are required, and their verification by tracing. Nothing here uses the
// problem that a dispatch was found with.
#pragma once

#include "power_flow/margin.hpp"
#include "support/monitor.hpp"

namespace vscopf::detail {

struct RequiredMargin {
  Outage outage;  // of no elements, for the intact grid
  double target = 0;
};

struct Requirements {
  std::vector<RequiredMargin> margins;
  Stress stress;
};

// Why an outage cannot be held, if so.
enum class OutageKind { kHeld, kSplitsGrid, kTakesSlack };
OutageKind kind_of(const Grid& grid, const Outage& outage);

// A dispatch, with the capacitors or the wider reactive limits that it needs.
struct Schedule {
  ComplexVector voltage, outputs;
  Vector capacitors;                 // by bus, per unit; may be empty
  std::vector<Range> reactive = {};  // by injector; may be empty
};

MarginTracer tracer_for(const Grid& grid, const Schedule& schedule, const Stress& stress);

// Traces to the target and on to `further`, in the way that verification asks for.
Margin trace_required(const MarginTracer& tracer, const Outage& outage, double target,
                      double further, const std::function<bool()>& interrupted = {});

// For some of the required margins, by their indices, the loading that the curve reaches, up to
// each one's own `further`. It is −∞ where there is no curve, or where the job was stopped first.
using Screener = std::function<std::vector<double>(const Schedule&, const std::vector<int>& margins,
                                                   const std::vector<double>& further)>;

// On threads of this process; 0 takes one for each core. The arguments must outlive it.
Screener local_screener(const Grid& grid, const Requirements& requirements, const Monitor& monitor,
                        int threads);

}  // namespace vscopf::detail
