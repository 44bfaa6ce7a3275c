#pragma once

#include <iomanip>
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

// A number to six digits, for a message.
inline std::string rounded(double value) { return text(std::setprecision(6), value); }

}  // namespace vscopf::detail
