#include "daemon/files/file_description.h"

#include "core/json.h"

namespace cellbench {

Json describe_file(const FileReport& report) {
  return {{"format", report.format}, {"notes", report.notes}, {"warnings", report.warnings}};
}

Json describe_file(const Conversion& conversion) {
  Json description = describe_file(conversion.report());
  description["kind"] = conversion.is_spectrum() ? "spectrum" : "series";
  description["rows"] = conversion.rows();
  description["ranges"] = Json::object();
  for (const auto& [name, range] : conversion.ranges())
    description["ranges"][name] = {{"min", range.low}, {"max", range.high}};
  return description;
}

}  // namespace cellbench
