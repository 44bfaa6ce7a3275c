#pragma once

#include "case/value.hpp"

namespace vscopf::detail {

// What a case file has set when it ends.
struct Script {
  std::vector<std::string> outputs;  // Of the `function` line, if there is one.
  Variables variables;
};

// Evaluates the statements of a case file, given as decoded text. Throws ScriptError at the first
// one that is outside the subset.
Script evaluate_script(std::string_view source);

}  // namespace vscopf::detail
