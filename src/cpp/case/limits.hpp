// What the .m reader accepts at most. docs/cases.md states the same numbers.
#pragma once

#include <cstddef>

namespace vscopf::detail {

constexpr std::size_t kMaxFileMebibytes = 128;
constexpr std::size_t kMaxFileBytes = kMaxFileMebibytes << 20;
constexpr int kMaxNesting = 64;
constexpr std::size_t kMaxNameLength = 255;
constexpr std::size_t kMaxVariables = 10'000;

// Statements may compute or copy this many numbers in all, which keeps time and memory linear in
// the size of the file.
constexpr std::size_t max_work(std::size_t file_bytes) { return 10'000'000 + 2 * file_bytes; }

}  // namespace vscopf::detail
