#include "case/expression.hpp"

#include "case/limits.hpp"
#include "case/literal.hpp"
#include "support/text.hpp"

namespace vscopf::detail {
namespace {

constexpr int kRangePrecedence = 6;

constexpr std::pair<std::string_view, int> kPrecedence[] = {
    {"-", 7},  {"+", 7},  {"*", 8},  {"/", 8},  {".*", 8}, {"./", 8}, {":", kRangePrecedence},
    {"==", 5}, {"~=", 5}, {"!=", 5}, {"<", 5},  {"<=", 5}, {">", 5},  {">=", 5},
    {"&", 4},  {"|", 3},  {"&&", 2}, {"||", 1},
};

// Looks ahead from just inside `(`, since in a row vector the meaning of `end` depends on it.
bool has_second_subscript(Lexer ahead, Budget& budget) {
  for (int depth = 0; depth >= 0 && ahead.peek().kind != Token::kEndOfFile;) {
    const Token token = ahead.take();
    budget.spend(ahead.peek().spelling.data() - token.spelling.data());
    if (depth == 0 && token.is(",")) return true;
    depth += token.is("(") + token.is("[") - token.is(")") - token.is("]");
  }
  return false;
}

}  // namespace

// Enters one level of brackets or signs for its lifetime.
class Evaluator::Nested {
 public:
  Nested(Context& context, bool spaces_separate) : context_(context), outer_(context) {
    if (context.depth == kMaxNesting) {
      throw ScriptError{text("an expression is nested more than ", kMaxNesting, " deep")};
    }
    ++context.depth;
    context.spaces_separate = spaces_separate;
  }
  ~Nested() { context_ = outer_; }

 private:
  Context& context_;
  Context outer_;
};

// 0 unless a binary operator follows. `[1 -2]` has two elements; `[1 - 2]` and `[1-2]` have one.
int Evaluator::next_precedence() const {
  const Token& token = lexer_.peek();
  if (token.kind != Token::kSymbol) return 0;
  if (context_.spaces_separate && token.space_before && !token.space_after &&
      (token.is("-") || token.is("+"))) {
    return 0;
  }
  for (const auto& [symbol, precedence] : kPrecedence) {
    if (token.is(symbol)) return precedence;
  }
  return 0;
}

bool Evaluator::opens_arguments() const {
  return lexer_.peek().is("(") && !(context_.spaces_separate && lexer_.peek().space_before);
}

Value Evaluator::binary(int least_precedence) {
  Value left = signed_operand(false);
  for (int precedence; (precedence = next_precedence()) >= least_precedence;) {
    const Token symbol = lexer_.take();
    const Value right = binary(precedence + 1);
    if (precedence != kRangePrecedence) {
      left = apply_binary(symbol.spelling, left, right, budget_);
    } else if (lexer_.accept(":")) {
      const double last = binary(precedence + 1).as_scalar();
      left = range(left.as_scalar(), right.as_scalar(), last, budget_);
    } else {
      left = range(left.as_scalar(), 1, right.as_scalar(), budget_);
    }
  }
  return left;
}

// -2^2 is -(2^2), and 2^-1^2 is (2^-1)^2.
Value Evaluator::signed_operand(bool is_exponent) {
  const Token& next = lexer_.peek();
  if (next.kind != Token::kSymbol ||
      !(next.is("-") || next.is("+") || next.is("~") || next.is("!"))) {
    return is_exponent ? primary() : power();
  }
  const Nested nested(context_, context_.spaces_separate);
  const Token sign = lexer_.take();
  return apply_unary(sign.spelling, signed_operand(is_exponent), budget_);
}

Value Evaluator::power() {
  Value value = primary();
  while (lexer_.peek().kind == Token::kSymbol) {
    if (lexer_.accept("'") || lexer_.accept(".'")) {
      value = transposed(value, budget_);
    } else if (lexer_.peek().is("^") || lexer_.peek().is(".^")) {
      const Token symbol = lexer_.take();
      value = apply_binary(symbol.spelling, value, signed_operand(true), budget_);
    } else {
      break;
    }
  }
  return value;
}

Value Evaluator::primary() {
  const Token token = lexer_.take();
  if (token.kind == Token::kNumber) return Value::scalar(token.number);
  if (token.kind == Token::kText) return {Value::kTexts, 1, 1, {}, {token.unquoted()}};
  if (token.kind == Token::kName) return named(token);
  if (token.is("[") || token.is("{")) return literal(token);
  if (!token.is("(")) throw ScriptError{"expected a value, found " + token.described(), token.line};
  const Nested nested(context_, false);
  Value value = expression();
  lexer_.expect(")");
  return value;
}

Value Evaluator::named(const Token& name) {
  if (name.is("end") && context_.end) return Value::scalar(*context_.end);
  if (const auto found = variables_.find(name.spelling); found != variables_.end()) {
    const Value& value = found->second;
    return opens_arguments() ? select(value, subscripts(value), budget_) : budget_.copy(value);
  }
  if (!is_function(name.spelling)) {
    throw ScriptError{name.described() + " is not a number, a matrix set earlier in the file, or " +
                          "a function that the reader evaluates",
                      name.line};
  }
  return call_function(name.spelling, opens_arguments() ? arguments() : std::vector<Value>(),
                       budget_);
}

std::vector<Value> Evaluator::arguments() {
  const Nested nested(context_, false);
  std::vector<Value> values;
  lexer_.expect("(");
  if (lexer_.accept(")")) return values;
  do {
    budget_.spend(sizeof(Value) / sizeof(double));
    values.push_back(expression());
  } while (lexer_.accept(","));
  lexer_.expect(")");
  return values;
}

Subscripts Evaluator::subscripts(const Value& table) {
  const Nested nested(context_, false);
  const auto subscript = [&](std::size_t end) -> std::optional<Value> {
    context_.end = end;
    if (lexer_.accept(":")) return std::nullopt;
    return expression();
  };
  lexer_.expect("(");
  Subscripts found;
  const bool lone = table.rows == 1 && !has_second_subscript(lexer_, budget_);
  found.push_back(subscript(lone ? table.cols : table.rows));
  if (lexer_.accept(",")) found.push_back(subscript(table.cols));
  lexer_.expect(")");
  return found;
}

Value Evaluator::literal(const Token& opening) {
  const Nested nested(context_, true);
  const std::string_view closing = opening.is("[") ? "]" : "}";
  Literal elements(opening.is("{"));
  bool separated = true;
  while (!lexer_.peek().is(closing)) {
    const Token next = lexer_.peek();
    if (next.kind == Token::kEndOfFile) {
      throw ScriptError{text("the file ends before the `", closing, "` of this table"),
                        opening.line};
    }
    if (next.kind == Token::kNewline || next.is(";") || (next.is(",") && !separated)) {
      if (!lexer_.take().is(",")) elements.end_row();
      separated = true;
    } else if (separated || next.space_before) {
      Value element = expression();
      if (element.size() > 1) budget_.spend(element.size());
      elements.add(std::move(element), next.line);
      separated = false;
    } else {
      throw ScriptError{"unexpected " + next.described(), next.line};
    }
  }
  lexer_.take();
  return elements.finish();
}

}  // namespace vscopf::detail
