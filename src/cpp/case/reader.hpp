#pragma once

#include "vscopf/case.hpp"

namespace vscopf::detail {

// `read_matpower` for bytes in memory. `file` names them in messages. Throws CaseError.
Case parse_matpower(std::string bytes, const std::string& file);

}  // namespace vscopf::detail
