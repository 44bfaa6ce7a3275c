#pragma once

#include <string>
#include <string_view>

namespace vscopf::detail {

// A fault in a .m file. The reader adds the file, and the line if it is still 0.
struct ScriptError {
  std::string cause;
  int line = 0;
};

struct Token {
  enum Kind { kNumber, kName, kText, kSymbol, kNewline, kEndOfFile };
  Kind kind = kNewline;
  std::string_view spelling;  // A name includes its fields (`mpc.bus`), a text its quotes.
  double number = 0;
  int line = 1;
  bool space_before = false;
  bool space_after = false;

  bool is(std::string_view word) const { return spelling == word; }
  std::string described() const;
  std::string unquoted() const;
};

// Splits MATLAB source into tokens, one at a time, dropping comments and continuations.
class Lexer {
 public:
  explicit Lexer(std::string_view source) : source_(source) { take(); }

  const Token& peek() const { return token_; }
  Token take();
  bool accept(std::string_view word);
  void expect(std::string_view word);

 private:
  char at(std::size_t offset = 0) const {
    return position_ + offset < source_.size() ? source_[position_ + offset] : '\0';
  }
  std::string_view take_line();
  void skip_comment_lines();
  void skip_space();
  void scan_number();
  void scan_name();
  void scan_text();
  void scan_symbol();

  std::string_view source_;
  std::size_t position_ = 0;
  int line_ = 1;
  Token token_;
};

}  // namespace vscopf::detail
