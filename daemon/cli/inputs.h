// What the commands read from their flags and from disk. All of it throws InputError.
#pragma once

#include <filesystem>

#include "daemon/cli/commands.h"
#include "daemon/cli/terminal.h"
#include "formats/spectrum_file.h"
#include "protocols/compile.h"

namespace cellbench {

class Store;
struct RunRow;

/// A flag's value, to be checked with Node's accessors or to fail with the flag's name.
Node flag_value(const std::string& flag, std::string text);

RunRow load_run(Store& store, int64_t run_id);

Node load_document(const std::string& path);
/// It has a dot or a slash, or such a file exists.
bool is_file_name(const std::string& name);
/// The file of that name if there is one; else null, after checking that it is one of `built_in`.
std::optional<Node> load_unless_built_in(const std::string& name, const std::vector<std::string>& built_in,
                                         const char* flag);
CellType load_cell(const std::string& name_or_path);
/// And tells how they were read.
std::vector<LabSpectrum> load_spectra(const std::string& path, const ReadOptions& options = {});
/// In any format that can be imported.
Node load_protocol(const std::string& path);
/// The values of --set, each NAME=VALUE, as an object of texts.
Node parse_assignments(const std::vector<std::string>& assignments);
/// A file that a protocol names at `place`.
Node load_beside(const std::string& name, FileKind kind, const Place& place);
/// The cell and the parameters from the flags, with files looked for beside the protocol.
Environment load_environment(const Arguments& arguments);

/// The folder that was asked for, or else a temporary one that goes away with this object.
class DataFolder {
 public:
  explicit DataFolder(const std::string& given);
  DataFolder(const DataFolder&) = delete;
  DataFolder& operator=(const DataFolder&) = delete;
  ~DataFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  bool temporary_;
};

}  // namespace cellbench
