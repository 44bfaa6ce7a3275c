#include "case/encoding.hpp"

#include <string_view>

namespace vscopf::detail {
namespace {

constexpr char32_t kReplacement = 0xFFFD;

bool is_scalar_value(char32_t code) { return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF); }

void append_utf8(std::string& out, char32_t code) {
  if (!is_scalar_value(code)) code = kReplacement;
  constexpr char32_t kLead[] = {0, 0xC0, 0xE0, 0xF0};
  const int tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  out += static_cast<char>(kLead[tail] | code >> 6 * tail);
  for (int i = tail - 1; i >= 0; --i) out += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

bool is_utf8(std::string_view bytes) {
  constexpr char32_t kLeast[] = {0, 0x80, 0x800, 0x10000};
  for (std::size_t at = 0; at < bytes.size();) {
    const auto lead = static_cast<unsigned char>(bytes[at++]);
    if (lead < 0x80) continue;
    if (lead < 0xC0 || lead > 0xF4) return false;
    const int tail = 1 + (lead >= 0xE0) + (lead >= 0xF0);
    char32_t code = lead & 0x3F >> tail;
    for (int i = 0; i < tail; ++i, ++at) {
      if (at == bytes.size() || (bytes[at] & 0xC0) != 0x80) return false;
      code = code << 6 | (bytes[at] & 0x3F);
    }
    if (code < kLeast[tail] || !is_scalar_value(code)) return false;
  }
  return true;
}

std::string from_windows_1252(std::string_view bytes) {
  // The code page differs from Latin-1 only from 0x80 to 0x9F.
  constexpr char16_t kHigh[] = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  std::string out;
  for (const unsigned char byte : bytes) {
    append_utf8(out, byte >= 0x80 && byte < 0xA0 ? kHigh[byte - 0x80] : byte);
  }
  return out;
}

// Line by line, so that one stray byte in a comment does not garble the names of a UTF-8 file.
std::string from_legacy(std::string_view bytes) {
  std::string out;
  while (!bytes.empty()) {
    const std::size_t end = bytes.find_first_of("\r\n");
    const std::string_view line = bytes.substr(0, end == bytes.npos ? end : end + 1);
    out += is_utf8(line) ? std::string(line) : from_windows_1252(line);
    bytes.remove_prefix(line.size());
  }
  return out;
}

std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian) {
  const auto unit = [&](std::size_t at) {
    char32_t code = 0;
    for (std::size_t i = 0; i < width; ++i) {
      code = code << 8 | static_cast<unsigned char>(bytes[at + (big_endian ? i : width - 1 - i)]);
    }
    return code;
  };
  std::string out;
  for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
    char32_t code = unit(at);
    if (code >> 10 == 0x36 && at + 2 * width <= bytes.size() && unit(at + width) >> 10 == 0x37) {
      at += width;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(at) & 0x3FF));
    }
    append_utf8(out, code);
  }
  return out;
}

std::string to_utf8(std::string&& bytes) {
  const auto starts = [&](std::string_view mark) {
    return bytes.compare(0, mark.size(), mark) == 0;
  };
  const auto zero = [&](std::size_t at) { return at < bytes.size() && bytes[at] == 0; };
  if (zero(0) && zero(1)) return from_wide(bytes, 4, true);
  if (zero(2) && zero(3)) return from_wide(bytes, 4, false);
  if (starts("\xFE\xFF") || zero(0)) return from_wide(bytes, 2, true);
  if (starts("\xFF\xFE") || zero(1)) return from_wide(bytes, 2, false);
  if (is_utf8(bytes)) return std::move(bytes);
  return from_legacy(std::string_view(bytes).substr(starts("\xEF\xBB\xBF") ? 3 : 0));
}

}  // namespace

std::string decode_text(std::string bytes) {
  std::string out = to_utf8(std::move(bytes));
  std::size_t from = 0, size = 0;
  while (out.compare(from, 3, "\xEF\xBB\xBF") == 0) from += 3;
  for (; from < out.size(); ++from) {
    if (out[from] == '\r' && out[from + 1] == '\n') continue;
    out[size++] = out[from] == '\r' ? '\n' : out[from];
  }
  if (size > 0 && out[size - 1] == '\x1A') --size;  // DOS editors end a file with Ctrl-Z.
  out.resize(size);
  return out;
}

}  // namespace vscopf::detail
