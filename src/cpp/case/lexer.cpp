#include "case/lexer.hpp"

#include <algorithm>
#include <charconv>

#include "case/limits.hpp"
#include "support/text.hpp"

namespace vscopf::detail {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool is_word(char c) { return is_letter(c) || is_digit(c) || c == '_'; }
bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }
bool is_comment(char c) { return c == '%' || c == '#'; }
bool is_one_of(char c, std::string_view set) { return set.find(c) != set.npos; }

// Whether a quote right after this token is a transpose.
bool ends_value(const Token& token) {
  return token.kind == Token::kNumber || token.kind == Token::kName ||
         (token.kind == Token::kSymbol && is_one_of(token.spelling.back(), ")]}'"));
}

// Neither way depends on the process's locale. Some standard libraries lack the fast one.
bool parse_number(std::string_view digits, double& number) {
#ifdef __cpp_lib_to_chars
  const char* end = digits.data() + digits.size();
  const auto result = std::from_chars(digits.data(), end, number);
  if (result.ec == std::errc() && result.ptr == end) return true;
#endif
  std::string spelling(digits);
  std::replace_if(spelling.begin(), spelling.end(), is_letter, 'e');  // 1d3 is 1e3.
  std::istringstream in(spelling);
  in.imbue(std::locale::classic());
  return static_cast<bool>(in >> number);
}

}  // namespace

std::string Token::described() const {
  if (kind == kNewline) return "the end of the line";
  if (kind == kEndOfFile) return "the end of the file";
  if (spelling == "\xC2\xA0") return "a no-break space";
  const auto first = static_cast<unsigned char>(spelling[0]);
  if (first < ' ') return text("control character ", int{first});
  return text('`', spelling.substr(0, 60), '`');
}

std::string Token::unquoted() const {
  std::string out;
  for (std::size_t i = 1; i + 1 < spelling.size(); ++i) {
    out += spelling[i];
    if (spelling[i] == spelling[0]) ++i;
  }
  return out;
}

Token Lexer::take() {
  const Token taken = token_;
  const std::size_t previous_end = position_;
  if (taken.kind == Token::kNewline) skip_comment_lines();
  skip_space();
  const std::size_t start = position_;
  token_.line = line_;
  token_.space_before = start > previous_end;
  const char c = at();
  if (position_ == source_.size()) {
    token_.kind = Token::kEndOfFile;
  } else if (c == '\n') {
    token_.kind = Token::kNewline;
    take_line();
  } else if (is_digit(c) || (c == '.' && is_digit(at(1)))) {
    scan_number();
  } else if (is_letter(c)) {
    scan_name();
  } else if (c == '"' || (c == '\'' && (token_.space_before || !ends_value(taken)))) {
    scan_text();
  } else {
    scan_symbol();
  }
  token_.spelling = source_.substr(start, position_ - start);
  token_.space_after = is_blank(at());
  return taken;
}

bool Lexer::accept(std::string_view word) {
  if (!token_.is(word)) return false;
  take();
  return true;
}

void Lexer::expect(std::string_view word) {
  if (accept(word)) return;
  throw ScriptError{text("expected `", word, "`, found ", token_.described()), token_.line};
}

// Moves past the next line end, and returns what was before it without outer blanks.
std::string_view Lexer::take_line() {
  const std::size_t end = std::min(source_.find('\n', position_), source_.size());
  std::string_view line = source_.substr(position_, end - position_);
  position_ = std::min(end + 1, source_.size());
  line_ += end < source_.size();
  while (!line.empty() && is_blank(line.front())) line.remove_prefix(1);
  while (!line.empty() && is_blank(line.back())) line.remove_suffix(1);
  return line;
}

// Block comments nest, and their marks stand alone on a line.
void Lexer::skip_comment_lines() {
  int depth = 0, opened = 0;
  while (position_ < source_.size()) {
    std::size_t indent = 0;
    while (is_blank(at(indent))) ++indent;
    if (depth == 0 && !is_comment(at(indent))) return;
    if (depth == 0) opened = line_;
    const std::string_view line = take_line();
    if (line == "%{" || line == "#{") ++depth;
    if ((line == "%}" || line == "#}") && depth > 0) --depth;
  }
  if (depth > 0) throw ScriptError{"the block comment that starts here is never closed", opened};
}

void Lexer::skip_space() {
  for (;;) {
    while (is_blank(at())) ++position_;
    if (at() != '.' || at(1) != '.' || at(2) != '.') break;
    take_line();
    skip_comment_lines();
  }
  if (is_comment(at())) position_ = std::min(source_.find('\n', position_), source_.size());
}

void Lexer::scan_number() {
  token_.kind = Token::kNumber;
  const std::size_t start = position_;
  const auto digits = [&] {
    while (is_digit(at())) ++position_;
  };
  const auto own_point = [&] {  // Not the point of `.*` or of `...`.
    return at() == '.' && !is_one_of(at(1), "*/^'") &&
           !(at(1) == '.' && at(2) == '.' && at(3) != '.');
  };
  digits();
  if (own_point()) {
    ++position_;
    digits();
  }
  const std::size_t sign = at(1) == '+' || at(1) == '-';
  if (is_one_of(at(), "eEdD") && is_digit(at(1 + sign))) {
    position_ += 1 + sign;
    digits();
  }
  const std::size_t end = position_;
  while (is_word(at()) || (at() == '.' && is_digit(at(1)))) ++position_;
  token_.spelling = source_.substr(start, position_ - start);
  if (position_ > end || !parse_number(token_.spelling, token_.number)) {
    throw ScriptError{token_.described() + " is not a real number in double precision", line_};
  }
}

void Lexer::scan_name() {
  token_.kind = Token::kName;
  const std::size_t start = position_;
  while (is_word(at()) || (at() == '.' && is_letter(at(1)))) ++position_;
  if (position_ - start > kMaxNameLength) {
    throw ScriptError{text("a name is longer than ", kMaxNameLength, " characters"), line_};
  }
}

void Lexer::scan_text() {
  token_.kind = Token::kText;
  const char quote = at();
  do {  // A doubled quote stands for itself.
    for (++position_; at() != quote; ++position_) {
      if (at() == '\n' || position_ == source_.size()) {
        throw ScriptError{"a text has no closing quote", line_};
      }
    }
    ++position_;
  } while (at() == quote);
}

void Lexer::scan_symbol() {
  token_.kind = Token::kSymbol;
  const char first = at(), second = at(1);
  const bool pair = (first == '.' && is_one_of(second, "*/^'")) ||
                    (second == '=' && is_one_of(first, "=~!<>")) ||
                    (first == second && is_one_of(first, "&|"));
  position_ += pair ? 2 : 1;
  while ((first & 0x80) && (at() & 0xC0) == 0x80) ++position_;  // A whole UTF-8 character.
}

}  // namespace vscopf::detail
