// python/vscopf/_case/fields.py holds the same rules for dicts and .mat files.
#include "case/fields.hpp"

#include <algorithm>
#include <cmath>

#include "case/columns.hpp"
#include "case/lexer.hpp"
#include "case/widths.hpp"
#include "support/text.hpp"

namespace vscopf::detail {
namespace {

constexpr std::string_view kVersion1Outputs[] = {"baseMVA", "bus",   "gen",
                                                 "branch",  "areas", "gencost"};

// Read, or descriptive, or the results of an earlier run.
constexpr std::string_view kHarmless[] = {
    "version",    "baseMVA",  "bus",   "gen",     "branch",     "gencost", "dcline",
    "dclinecost", "bus_name", "areas", "bus_geo", "bus_coords", "order",   "om",
    "x",          "mu",       "var",   "lin",     "nle",        "nli",     "nln",
    "qdc",        "nlc",      "cost",  "raw"};

// These change the problem even when they hold only single numbers or text.
constexpr std::string_view kExtensions[] = {"A",
                                            "l",
                                            "u",
                                            "N",
                                            "H",
                                            "Cw",
                                            "fparm",
                                            "z0",
                                            "zl",
                                            "zu",
                                            "if",
                                            "reserves",
                                            "softlims",
                                            "userfcn",
                                            "user_constraints",
                                            "sys_wide_zip_loads"};

template <std::size_t kCount>
bool contains(const std::string_view (&names)[kCount], std::string_view name) {
  return std::find(names, names + kCount, name) != names + kCount;
}

// A script has no `function` line to say which struct is the case.
std::string struct_prefix(const Script& script) {
  if (!script.outputs.empty()) return script.outputs[0] + '.';
  std::string prefix;
  for (const auto& [name, value] : script.variables) {
    const auto dot = name.find('.');
    if (dot == name.npos || name.substr(dot) != ".bus") continue;
    if (!prefix.empty()) throw ScriptError{"the file holds more than one case", value.line};
    prefix = name.substr(0, dot + 1);
  }
  return prefix;
}

Variables returned_fields(Script script) {
  Variables fields;
  if (script.outputs.size() >= 4) {
    for (std::size_t i = 0; i < script.outputs.size(); ++i) {
      const std::string& output = script.outputs[i];
      const bool by_position = i < 4 || (i < 6 && output != "gencost");
      if (auto node = script.variables.extract(output)) {
        fields[by_position ? std::string(kVersion1Outputs[i]) : output] = std::move(node.mapped());
      }
    }
    fields["version"] = Value::scalar(1);
    return fields;
  }
  const std::string prefix = struct_prefix(script);
  for (auto& [name, value] : script.variables) {
    if (name.rfind(prefix, 0) == 0) fields[name.substr(prefix.size())] = std::move(value);
  }
  return fields;
}

const Value& required(const Variables& fields, const char* name) {
  const auto found = fields.find(name);
  if (found != fields.end()) return found->second;
  throw ScriptError{text("not a MATPOWER case: it does not set `", name, "`")};
}

Table table(const Variables& fields, const char* name, std::size_t needed_columns) {
  if (!fields.count(name)) return {};
  const Value& value = required(fields, name);
  if (value.size() == 0) return {};
  if (!value.numeric()) throw ScriptError{text("table ", name, " holds text"), value.line};
  if (value.cols < needed_columns) {
    throw ScriptError{
        text("table ", name, " has ", value.cols, " columns; it needs at least ", needed_columns),
        value.line};
  }
  Table out(value.rows, value.cols);
  std::copy(value.numbers.begin(), value.numbers.end(), out.data());
  return out;
}

bool is_version_1(const Variables& fields, const Case& data) {
  if (!fields.count("version")) return data.gen.cols() < column::gen::kWidth;
  const Value& value = required(fields, "version");
  const std::string version = value.size() != 1 ? "?"
                              : value.numeric() ? text(value.numbers[0])
                                                : value.texts[0];
  if (version == "1" || version == "2") return version == "1";
  throw ScriptError{"case format version " + version + " is not 1 or 2", value.line};
}

// Version 1 has its results right after the `inputs` columns, where version 2 has more inputs.
void move_results(Table& table, int inputs, const std::vector<double>& inserted) {
  const Eigen::Index gap = inserted.size();
  Table wide(table.rows(), table.cols() + gap);
  for (Eigen::Index i = 0; i < table.rows(); ++i) {
    const double* row = &table(i, 0);
    double* next = std::copy(row, row + inputs, &wide(i, 0));
    next = std::copy(inserted.begin(), inserted.end(), next);
    std::copy(row + inputs, row + table.cols(), next);
  }
  table = std::move(wide);
}

// MATPOWER would drop these columns, though they look like version 2 limits.
void refuse_limits(const Table& table, const char* name, int inputs, const Variables& fields) {
  for (Eigen::Index i = 0; i < table.rows(); ++i) {
    for (Eigen::Index j = inputs; j < table.cols(); ++j) {
      if (table(i, j) == 0 || std::abs(table(i, j)) == 360) continue;
      throw ScriptError{text("table ", name, ", row ", i + 1, ": column ", j + 1,
                             " has no meaning in a version 1 case; set version to '2' to use it"),
                        required(fields, name).line};
    }
  }
}

void convert_version_1(Case& data, const Variables& fields) {
  constexpr int kGenInputs = column::gen::kPc1, kBranchInputs = column::branch::kAngMin;
  if (data.gen.cols() == kGenInputs + 4) {
    move_results(data.gen, kGenInputs, std::vector<double>(column::gen::kWidth - kGenInputs));
  } else {
    refuse_limits(data.gen, "gen", kGenInputs, fields);
  }
  if (data.branch.cols() == kBranchInputs + 4 || data.branch.cols() == kBranchInputs + 6) {
    move_results(data.branch, kBranchInputs, {-360, 360});
  } else {
    refuse_limits(data.branch, "branch", kBranchInputs, fields);
  }
}

std::vector<std::string> bus_names(const Variables& fields, std::size_t buses) {
  if (!fields.count("bus_name")) return {};
  const Value& value = required(fields, "bus_name");
  if (value.size() == 0) return {};
  if (value.texts.size() == buses) return value.texts;
  throw ScriptError{text("bus_name has ", value.texts.size(), " names for ", buses, " buses"),
                    value.line};
}

// Any table of numbers that is not known to be harmless may change the problem.
std::vector<std::string> unmodelled(const Variables& fields) {
  std::vector<std::string> names;
  for (const auto& [path, value] : fields) {
    const std::string name = path.substr(0, path.find('.'));
    if (value.size() == 0 || contains(kHarmless, name)) continue;
    const bool is_table = value.size() > 1 && value.kind != Value::kTexts;
    if ((is_table || contains(kExtensions, name)) && (names.empty() || names.back() != name)) {
      names.push_back(name);
    }
  }
  return names;
}

}  // namespace

Case case_from_script(Script script) {
  const Variables fields = returned_fields(std::move(script));
  for (const char* name : {"bus", "gen", "branch"}) required(fields, name);
  const Value& base = required(fields, "baseMVA");
  if (base.numbers.size() != 1) throw ScriptError{"baseMVA must be one number", base.line};
  Case data;
  data.base_mva = base.numbers[0];
  data.bus = table(fields, "bus", column::bus::kWidth);
  data.gen = table(fields, "gen", column::gen::kPmin + 1);
  data.branch = table(fields, "branch", column::branch::kStatus + 1);
  data.gencost = table(fields, "gencost", column::cost::kData);
  data.dcline = table(fields, "dcline", column::dcline::kWidth);
  data.dclinecost = table(fields, "dclinecost", column::cost::kData);
  if (is_version_1(fields, data)) convert_version_1(data, fields);
  complete_columns(data);
  data.bus_names = bus_names(fields, data.bus.rows());
  data.unmodelled = unmodelled(fields);
  return data;
}

}  // namespace vscopf::detail
