// Zero-based columns of MATPOWER's version 2 tables. kWidth counts the input columns.
#pragma once

namespace vscopf::detail::column {

namespace bus {
enum { kId, kType, kPd, kQd, kGs, kBs, kArea, kVm, kVa, kBaseKv, kZone, kVmax, kVmin, kWidth };
}

namespace gen {
enum {
  kBus,
  kPg,
  kQg,
  kQmax,
  kQmin,
  kVg,
  kMbase,
  kStatus,
  kPmax,
  kPmin,
  kPc1,
  kPc2,
  kQc1Min,
  kQc1Max,
  kQc2Min,
  kQc2Max,
  kRampAgc,
  kRamp10,
  kRamp30,
  kRampQ,
  kApf,
  kWidth
};
}

namespace branch {
enum {
  kFrom,
  kTo,
  kR,
  kX,
  kB,
  kRateA,
  kRateB,
  kRateC,
  kTap,
  kShift,
  kStatus,
  kAngMin,
  kAngMax,
  kWidth
};
}

namespace cost {
enum { kModel, kStartup, kShutdown, kCount, kData };
}

namespace dcline {
enum {
  kFrom,
  kTo,
  kStatus,
  kPf,
  kPt,
  kQf,
  kQt,
  kVf,
  kVt,
  kPmin,
  kPmax,
  kQminF,
  kQmaxF,
  kQminT,
  kQmaxT,
  kLoss0,
  kLoss1,
  kWidth
};
}

}  // namespace vscopf::detail::column
