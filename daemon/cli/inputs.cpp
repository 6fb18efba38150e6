#include "daemon/cli/inputs.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "daemon/store/runs.h"
#include "daemon/store/store.h"
#include "formats/text_file.h"
#include "formats/trace_file.h"
#include "protocols/import/import.h"

namespace cellbench {
namespace {

namespace fs = std::filesystem;

Node load_trace(const std::string& path) {
  std::vector<std::string> warnings;
  const LoadTrace trace = read_trace_file(path, &warnings);
  std::ranges::for_each(warnings, warn);
  return parse_document(trace_as_json(trace), path);
}

}  // namespace

Node flag_value(const std::string& flag, std::string text) {
  return {.kind = Node::Kind::text, .place = {flag}, .text = std::move(text)};
}

RunRow load_run(Store& store, int64_t run_id) {
  return store.read([&](Database& database) { return existing_run(database, run_id, {store.folder()}); });
}

std::vector<LabSpectrum> load_spectra(const std::string& path, const ReadOptions& options) {
  FileReport report;
  std::vector<LabSpectrum> spectra = read_spectrum_file(path, options, &report);
  tell(report);
  return spectra;
}

Node load_document(const std::string& path) {
  std::vector<std::string> warnings;
  const std::string text = read_text_file(path, kMaxDocumentBytes, &warnings);
  std::ranges::for_each(warnings, warn);
  return parse_document(text, path);
}

bool is_file_name(const std::string& name) {
  std::error_code ignored;
  return name.find_first_of("./") != std::string::npos || fs::exists(name, ignored);
}

std::optional<Node> load_unless_built_in(const std::string& name, const std::vector<std::string>& built_in,
                                         const char* flag) {
  if (std::find(built_in.begin(), built_in.end(), lower(trim(name))) != built_in.end()) return std::nullopt;
  if (is_file_name(name)) return load_document(name);
  throw InputError({flag}, fmt::format("\"{}\" is neither built in nor a file", name), suggest(name, built_in));
}

CellType load_cell(const std::string& name_or_path) {
  if (std::optional<CellType> cell = built_in_cell(name_or_path)) return std::move(*cell);
  return read_cell(load_unless_built_in(name_or_path, stems_of(embedded_cells()), "--cell").value());
}

Node load_protocol(const std::string& path) { return to_native_protocol(load_document(path)); }

Node parse_assignments(const std::vector<std::string>& assignments) {
  Node values{.kind = Node::Kind::object};
  for (const std::string& setting : assignments) {
    const size_t equals = setting.find('=');
    if (equals == std::string::npos) throw InputError({"--set"}, fmt::format("\"{}\" is not NAME=VALUE", setting));
    Node value{.kind = Node::Kind::text,
               .key = std::string(trim(setting.substr(0, equals))),
               .text = setting.substr(equals + 1)};
    value.place = {"--set " + value.key};
    if (values.find(value.key) != nullptr) value.fail("this is given twice");
    values.children.push_back(std::move(value));
  }
  return values;
}

Node load_beside(const std::string& name, FileKind kind, const Place& place) {
  const std::string path = (fs::path(place.source).parent_path() / name).string();
  std::error_code ignored;
  if (!fs::exists(path, ignored)) throw InputError(place, fmt::format("there is no file \"{}\"", path));
  return kind == FileKind::trace ? load_trace(path) : load_document(path);
}

Environment load_environment(const Arguments& arguments) {
  return {.cell = load_cell(arguments.cell),
          .parameters = parse_assignments(arguments.parameters),
          .load_file = load_beside};
}

DataFolder::DataFolder(const std::string& given) : path_(given), temporary_(given.empty()) {
  if (!temporary_) return;
  std::string pattern = fs::temp_directory_path() / "cellbench-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw InputError({pattern}, "cannot make a temporary folder", "Give --data.");
  path_ = pattern;
}

DataFolder::~DataFolder() {
  std::error_code ignored;
  if (temporary_) fs::remove_all(path_, ignored);
}

}  // namespace cellbench
