#include "case/reader.hpp"

#include <fstream>

#include "case/encoding.hpp"
#include "case/fields.hpp"
#include "case/lexer.hpp"
#include "case/limits.hpp"
#include "support/text.hpp"
#include "vscopf/errors.hpp"

namespace vscopf {
namespace detail {
namespace {

std::string utf8(const std::filesystem::path& path) {
  const auto bytes = path.u8string();
  return decode_text({bytes.begin(), bytes.end()});
}

std::string read_bytes(const std::filesystem::path& path, const std::string& file) {
  namespace fs = std::filesystem;
  const auto check_size = [&](std::uintmax_t size) {
    if (size <= kMaxFileBytes) return;
    throw CaseError(text(file, ": larger than the limit of ", kMaxFileMebibytes, " MiB"));
  };
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (error) throw CaseError(file + ": " + error.message());
  if (fs::is_directory(status)) throw CaseError(file + ": is a folder, not a case file");
  std::string bytes;
  if (const auto size = fs::file_size(path, error); !error) {  // A pipe has no size.
    check_size(size);
    bytes.reserve(size);
  }
  std::ifstream in(path, std::ios::binary);
  for (char chunk[1 << 14]; in;) {
    in.read(chunk, sizeof chunk);
    bytes.append(chunk, in.gcount());
    check_size(bytes.size());
  }
  if (!in.eof()) throw CaseError(file + ": cannot be read; check its permissions");
  return bytes;
}

}  // namespace

Case parse_matpower(std::string bytes, const std::string& file) {
  try {
    const std::string source = decode_text(std::move(bytes));
    if (source.find('\0') != source.npos) throw ScriptError{"not a text file"};
    return case_from_script(evaluate_script(source));
  } catch (const ScriptError& error) {
    throw CaseError(text(file, error.line ? text(", line ", error.line) : "", ": ", error.cause));
  }
}

}  // namespace detail

Case read_matpower(const std::filesystem::path& path) {
  const std::string file = detail::utf8(path);
  Case data = detail::parse_matpower(detail::read_bytes(path, file), file);
  data.name = detail::utf8(path.stem());
  return data;
}

}  // namespace vscopf
