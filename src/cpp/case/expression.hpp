#pragma once

#include "case/lexer.hpp"
#include "case/value.hpp"

namespace vscopf::detail {

// Evaluates expressions as it parses them, with MATLAB's precedence. Faults throw ScriptError.
class Evaluator {
 public:
  Evaluator(Lexer& lexer, const Variables& variables, Budget& budget)
      : lexer_(lexer), variables_(variables), budget_(budget) {}

  Value expression() { return binary(1); }
  std::vector<Value> arguments();             // From `(` to `)`.
  Subscripts subscripts(const Value& table);  // From `(` to `)`.

 private:
  // What the innermost brackets mean for the tokens between them.
  struct Context {
    int depth = 0;
    bool spaces_separate = false;
    std::optional<std::size_t> end;  // The value of `end` in a subscript.
  };
  class Nested;

  int next_precedence() const;
  bool opens_arguments() const;
  Value binary(int least_precedence);
  Value signed_operand(bool is_exponent);
  Value power();
  Value primary();
  Value named(const Token& name);
  Value literal(const Token& opening);

  Lexer& lexer_;
  const Variables& variables_;
  Budget& budget_;
  Context context_;
};

}  // namespace vscopf::detail
