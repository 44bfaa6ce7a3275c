// What a dispatch is found with, passed in by the caller.
#pragma once

#include "nlp/program.hpp"
#include "relaxation/relaxations.hpp"

namespace vscopf::detail {

enum class BoundChoice { kAuto, kLmi, kPlain, kNone, kTight };

struct Solvers {
  nlp::Solver local;
  ConicBackend conic;
  // Voltages from the relaxation's W, for a further start. May be left empty.
  std::function<ComplexVector(const ComplexRows&)> recover;
  Monitor monitor;
  BoundChoice bound = BoundChoice::kAuto;
  double gap_tolerance = 1e-4;
  // Whether the conic backend and the monitor may be called from a second thread.
  bool side_by_side = false;
  int threads = 0;  // for tightening, which calls the native solver itself; 0: all cores
};

}  // namespace vscopf::detail
