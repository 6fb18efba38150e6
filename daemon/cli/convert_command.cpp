// convert: another instrument's file as BDF CSV.
#include <fmt/format.h>

#include "core/json.h"
#include "daemon/cli/inputs.h"
#include "daemon/files/file_description.h"

namespace cellbench {
namespace {

void print_description(const Conversion& conversion, bool json) {
  if (json) {
    fmt::print("{}\n", to_text(describe_file(conversion), 2));
    return;
  }
  fmt::print("{}: {} of {} rows\n", conversion.report().format,
             conversion.is_spectrum() ? "a spectrum" : "a time series", conversion.rows());
  for (const auto& [name, range] : conversion.ranges())
    fmt::print("  {:<14} {:.10g} to {:.10g}\n", name, range.low, range.high);
}

}  // namespace

int convert_command(const Arguments& arguments) {
  Conversion conversion(arguments.file, arguments.reading);
  const bool describes = arguments.describe || arguments.json;
  if (describes) conversion.skip_rest();
  for (std::string piece; !describes && conversion.next(piece) && print_piece(piece);) piece.clear();
  tell(conversion.report());
  if (describes) print_description(conversion, arguments.json);
  return 0;
}

}  // namespace cellbench
