#pragma once

#include "vscopf/case.hpp"

namespace vscopf::detail {

// Pads short bus, gen, branch and dcline tables to their full input width with the values that
// mean "not used". Extra columns stay. Throws CaseError if a needed column is missing.
void complete_columns(Case& data);

}  // namespace vscopf::detail
