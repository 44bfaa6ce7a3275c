#pragma once

#include "case/script.hpp"
#include "vscopf/case.hpp"

namespace vscopf::detail {

// Makes a version 2 case of what a file has set, as MATPOWER's loadcase does. Throws ScriptError.
Case case_from_script(Script script);

}  // namespace vscopf::detail
