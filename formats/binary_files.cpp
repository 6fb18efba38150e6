#include "formats/binary_files.h"

#include <fmt/format.h>

#include "core/errors.h"
#include "core/text.h"

namespace cellbench {
namespace {

using namespace std::string_view_literals;

struct BinaryFormat {
  std::string_view start;
  std::string_view holds;  ///< Somewhere in the first block.
  std::string_view extension;
  std::string_view name;
  std::string_view way_out;
};

constexpr std::string_view kZip = "PK\x03\x04";
constexpr std::string_view kFromNeware = "Open it in Neware's BTSDA, and export the record layer as CSV or text.";
constexpr std::string_view kFromArbin = "Export it as CSV with Arbin's MITS Pro or Data Watcher.";
constexpr std::string_view kFromSheet = "Save the sheet with the records as CSV.";
constexpr std::string_view kFromProgram = "Export the table as CSV from a program that reads it.";
constexpr std::string_view kUnpack = "Unpack it first. Only gzip is read as it is.";

/// The first that fits counts.
constexpr BinaryFormat kFormats[] = {
    {"BIO-LOGIC MODULAR FILE", "", ".mpr", "a binary BioLogic file",
     "In EC-Lab or BT-Lab, choose Experiment, Export as Text, which writes an .mpt file."},
    {"NEWARE", "\0\0"sv, ".nda", "a binary Neware file", kFromNeware},
    {kZip, ".ndc", ".ndax", "a binary Neware file", kFromNeware},
    {kZip, "TestInfo.xml", ".ndax", "a binary Neware file", kFromNeware},
    {kZip, "VersionInfo.xml", ".ndax", "a binary Neware file", kFromNeware},
    {"\0\1\0\0Standard Jet DB"sv, "", ".res", "an Access database, as is a binary Arbin file", kFromArbin},
    {"\0\1\0\0Standard ACE DB"sv, "", ".res", "an Access database, as is a binary Arbin file", kFromArbin},
    {kZip, "[Content_Types].xml", ".xlsx", "an Excel workbook", kFromSheet},
    {kZip, "xl/", ".xlsx", "an Excel workbook", kFromSheet},
    {kZip, "opendocument.spreadsheet", ".ods", "an OpenDocument workbook", kFromSheet},
    {"\xD0\xCF\x11\xE0", "", ".xls", "an Excel workbook", kFromSheet},
    {"MATLAB ", "MAT-file, Platform", ".mat", "a binary MATLAB file", "Write the table as CSV with writetable."},
    {"\x89HDF", "", ".h5", "a binary HDF5 file", kFromProgram},
    {"PAR1\x15", "", ".parquet", "a binary Parquet file", kFromProgram},
    {"TDSm", "\0"sv, ".tdms", "a binary LabVIEW file", kFromProgram},
    {"SQLite format 3\0"sv, "", ".sqlite", "an SQLite database", kFromProgram},
    {"%PDF-", "", ".pdf", "a PDF document", "Export the data as text from the program that made it."},
    {"\x28\xB5\x2F\xFD", "", ".zst", "a zstd archive", kUnpack},
    {"\xFD\x37zXZ", "", ".xz", "an xz archive", kUnpack},
    {"BZh", "1AY&SY", ".bz2", "a bzip2 archive", kUnpack},
    {"7z\xBC\xAF", "", ".7z", "a 7-Zip archive", kUnpack},
};

[[noreturn]] void refuse(const BinaryFormat& format, const std::string& source, std::string_view verb) {
  throw InputError({source}, fmt::format("this {} {} ({}), not text", verb, format.name, format.extension),
                   std::string(format.way_out));
}

void refuse_by_name(const std::string& source) {
  const std::string name = lower(source);
  for (const BinaryFormat& format : kFormats) {
    if (name.ends_with(format.extension)) refuse(format, source, "seems to be");
  }
}

}  // namespace

void refuse_known_binary(std::string_view start, const std::string& source) {
  for (const BinaryFormat& format : kFormats) {
    if (start.starts_with(format.start) && start.find(format.holds) != std::string_view::npos)
      refuse(format, source, "is");
  }
  if (!start.starts_with(kZip)) return;
  refuse_by_name(source);
  throw InputError({source}, "this is a workbook or an archive, not text", "Save or unpack it as CSV.");
}

void refuse_as_binary(const std::string& source) {
  refuse_by_name(source);
  throw InputError({source}, "this file holds binary data, not text",
                   "If a tester or another program wrote it, export it from there as text.");
}

}  // namespace cellbench
