#pragma once

#include <locale>
#include <sstream>
#include <string>

namespace vscopf::detail {

// Joins the parts of a message.
template <typename... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out.precision(12);
  (out << ... << parts);
  return out.str();
}

}  // namespace vscopf::detail
