// A libFuzzer harness for the .m reader: any input must give a consistent case or a CaseError.
// From the root of the repository, with EIGEN the folder that holds `Eigen/`:
//
//   clang++ -std=c++17 -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
//       -Isrc/cpp -Isrc/cpp/include -isystem $EIGEN src/cpp/case/*.cpp
//       tests/cpp/fuzz/read_matpower.cpp -o build/fuzz_reader
//   mkdir -p build/corpus
//   build/fuzz_reader -max_len=2000 -timeout=20 -max_total_time=240 build/corpus
//   tests/cpp/fuzz/seeds
//
// Keep each finding as a test in tests/case/test_m_refusals.py.
#include <cstdint>
#include <cstdlib>

#include "case/columns.hpp"
#include "case/reader.hpp"
#include "vscopf/errors.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  namespace column = vscopf::detail::column;
  try {
    const vscopf::Case data = vscopf::detail::parse_matpower({bytes, bytes + size}, "input");
    const bool complete = data.bus.cols() >= column::bus::kWidth &&
                          data.gen.cols() >= column::gen::kWidth &&
                          data.branch.cols() >= column::branch::kWidth;
    const auto names = static_cast<Eigen::Index>(data.bus_names.size());
    if (!complete || (names != 0 && names != data.bus.rows())) std::abort();
  } catch (const vscopf::CaseError&) {
  }
  return 0;
}
