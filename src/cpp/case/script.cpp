#include "case/script.hpp"

#include "case/expression.hpp"
#include "case/index_names.hpp"
#include "case/limits.hpp"
#include "support/text.hpp"

namespace vscopf::detail {
namespace {

bool is_any(const Token& token, std::initializer_list<std::string_view> words) {
  for (const auto word : words) {
    if (token.is(word)) return true;
  }
  return false;
}

ScriptError refusal(const Token& first) {
  return {"the statement that starts with " + first.described() +
              " is not one that the reader evaluates; run the file in MATLAB or Octave and write "
              "it again with savecase",
          first.line};
}

class Interpreter {
 public:
  explicit Interpreter(std::string_view source)
      : lexer_(source),
        budget_(max_work(source.size())),
        evaluator_(lexer_, script_.variables, budget_) {}

  Script run() {
    skip_separators();
    if (lexer_.accept("function")) signature();
    block(0);
    if (!returned_) {
      if (!script_.outputs.empty() && is_any(lexer_.peek(), {"end", "endfunction"})) lexer_.take();
      skip_separators();
      if (lexer_.peek().kind != Token::kEndOfFile) throw refusal(lexer_.peek());
    }
    return std::move(script_);
  }

 private:
  bool at_separator() const { return is_any(lexer_.peek(), {"\n", ";", ","}); }
  bool at_block_end() const {
    return is_any(lexer_.peek(), {"", "end", "endif", "endfunction", "else", "elseif"});
  }
  void skip_separators() {
    while (at_separator()) lexer_.take();
  }

  std::string name() {
    const Token token = lexer_.take();
    if (token.kind == Token::kName || token.is("~")) return std::string(token.spelling);
    throw ScriptError{"expected a name, found " + token.described(), token.line};
  }

  std::vector<std::string> names_until(std::string_view closing) {
    std::vector<std::string> names;
    for (; !lexer_.accept(closing); lexer_.accept(",")) {
      if (names.size() == kMaxVariables) throw ScriptError{"too many names", lexer_.peek().line};
      names.push_back(name());
    }
    return names;
  }

  void signature() {
    script_.outputs = lexer_.accept("[") ? names_until("]") : std::vector{name()};
    lexer_.expect("=");
    // The name is not used, and may be a file name such as `14-bus`.
    while (!at_separator() && !is_any(lexer_.peek(), {"", "("})) lexer_.take();
    if (lexer_.accept("(")) names_until(")");
  }

  void block(int depth) {
    for (skip_separators(); !returned_ && !at_block_end(); skip_separators()) {
      line_ = lexer_.peek().line;
      if (lexer_.accept("if")) {
        conditional(depth + 1);
        continue;
      }
      statement();
      if (!at_separator() && !at_block_end()) {
        throw ScriptError{"unexpected " + lexer_.peek().described(), lexer_.peek().line};
      }
    }
  }

  void conditional(int depth) {
    const int opened = line_;
    if (depth > kMaxNesting) {
      throw ScriptError{text("`if` is nested more than ", kMaxNesting, " deep"), opened};
    }
    bool done = false;
    const auto branch = [&](bool taken) {
      taken ? block(depth) : skip_block();
      done |= taken;
    };
    do {
      branch(!done && condition());
    } while (!returned_ && lexer_.accept("elseif"));
    if (!returned_ && lexer_.accept("else")) branch(!done);
    if (!returned_ && !lexer_.accept("end") && !lexer_.accept("endif")) {
      throw ScriptError{"this `if` has no `end`", opened};
    }
  }

  bool condition() {
    try {
      return evaluator_.expression().is_true();
    } catch (ScriptError& error) {
      if (error.line == 0) error.line = lexer_.peek().line;
      throw;
    }
  }

  // A branch that is not taken may hold any code.
  void skip_block() {
    for (int brackets = 0, blocks = 0; lexer_.peek().kind != Token::kEndOfFile; lexer_.take()) {
      const Token& token = lexer_.peek();
      brackets += is_any(token, {"(", "[", "{"}) - is_any(token, {")", "]", "}"});
      if (brackets != 0) continue;
      if (blocks == 0 && at_block_end()) return;
      blocks += is_any(token, {"if", "for", "parfor", "while", "switch", "try"});
      blocks -= is_any(token, {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch"});
    }
  }

  void statement() {
    const Token first = lexer_.peek();
    const bool field =
        first.kind == Token::kName && first.spelling.find('.') != first.spelling.npos;
    try {
      lexer_.take();
      if (first.is("[")) {
        index_assignment(first);
      } else if (first.kind != Token::kName) {
        throw refusal(first);
      } else if (lexer_.accept("=")) {
        assignment(std::string(first.spelling));
      } else if (lexer_.peek().is("(") && (field || script_.variables.count(first.spelling))) {
        partial_assignment(std::string(first.spelling));
      } else {
        command(first);
      }
    } catch (ScriptError& error) {
      if (error.line == 0) error.line = lexer_.peek().line;
      if (field) error.cause = text("in ", first.spelling, ": ", error.cause);
      throw;
    }
  }

  void command(const Token& first) {
    if (first.is("return")) {
      returned_ = true;
    } else if (first.is("define_constants")) {
      for (const auto function : {"idx_bus", "idx_brch", "idx_gen", "idx_cost"}) {
        for (const auto& [key, number] : index_names(function)) {
          set(std::string(key), Value::scalar(number));
        }
      }
    } else if (is_any(first, {"disp", "fprintf", "warning"}) && lexer_.peek().is("(")) {
      evaluator_.arguments();  // Printing changes nothing, provided that its arguments do not.
    } else if (!first.is("clc")) {
      throw refusal(first);
    }
  }

  void skip_empty_arguments() {
    if (lexer_.accept("(")) lexer_.expect(")");
  }

  // [PQ, PV, ...] = idx_bus, which goes by position and not by name.
  void index_assignment(const Token& first) {
    if (lexer_.peek().kind != Token::kName && !lexer_.peek().is("~")) throw refusal(first);
    const auto targets = names_until("]");
    lexer_.expect("=");
    const Token function = lexer_.take();
    const IndexNames known = index_names(function.spelling);
    if (targets.size() > known.size() || function.is("idx_dcline")) throw refusal(first);
    skip_empty_arguments();
    for (std::size_t i = 0; i < targets.size(); ++i)
      set(targets[i], Value::scalar(known[i].second));
  }

  void assignment(const std::string& target) {
    const Token first = lexer_.peek();
    if (!is_any(first, {"struct", "idx_dcline"})) return set(target, evaluator_.expression());
    lexer_.take();
    skip_empty_arguments();
    set(target, {});
    for (const auto& [key, number] : index_names(first.spelling)) {
      set(text(target, '.', key), Value::scalar(number));
    }
  }

  void partial_assignment(const std::string& target) {
    if (!script_.variables.count(target)) set(target, {});
    Value& table = script_.variables[target];
    const Subscripts subscripts = evaluator_.subscripts(table);
    lexer_.expect("=");
    const bool bracket = lexer_.peek().is("[");
    const Value value = evaluator_.expression();
    if (bracket && value.rows == 0 && value.cols == 0) {
      erase(table, subscripts, budget_);
    } else {
      assign(table, subscripts, value, budget_);
    }
    table.line = line_;
  }

  void set(const std::string& target, Value value) {
    Variables& variables = script_.variables;
    // The value replaces any fields under it ('/' follows '.') and any plain value above it.
    variables.erase(variables.lower_bound(target + '.'), variables.lower_bound(target + '/'));
    for (auto dot = target.find('.'); dot != target.npos; dot = target.find('.', dot + 1)) {
      variables.erase(target.substr(0, dot));
    }
    value.line = line_;
    variables[target] = std::move(value);
    if (variables.size() > kMaxVariables) {
      throw ScriptError{text("the file sets more than ", kMaxVariables, " variables")};
    }
  }

  Script script_;
  Lexer lexer_;
  Budget budget_;
  Evaluator evaluator_;
  int line_ = 1;
  bool returned_ = false;
};

}  // namespace

Script evaluate_script(std::string_view source) { return Interpreter(source).run(); }

}  // namespace vscopf::detail
