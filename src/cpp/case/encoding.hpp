#pragma once

#include <string>

namespace vscopf::detail {

// Returns UTF-8 with '\n' line ends. UTF-16 and UTF-32 are known by their byte-order mark or their
// zero bytes; any other line that is not UTF-8 is taken as Windows-1252.
std::string decode_text(std::string bytes);

}  // namespace vscopf::detail
