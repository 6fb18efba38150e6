#include <fmt/format.h>

#include <algorithm>

#include "core/json.h"
#include "core/text.h"
#include "daemon/cli/inputs.h"
#include "formats/csv_writer.h"
#include "formats/trace_file.h"
#include "profiles/drive_cycles.h"
#include "profiles/profile_builder.h"

namespace cellbench {
namespace {

ProfileRequest request_from(const Arguments& arguments) {
  ProfileRequest request{.cycle = arguments.cycle,
                         .lossless = arguments.lossless,
                         .grade_pct = arguments.grade_pct,
                         .speed_cap_kmh = arguments.speed_cap_kmh,
                         .scale = arguments.scale,
                         .place = {"--cycle"}};
  if (!is_cycle_name(arguments.cycle) && is_file_name(arguments.cycle)) {
    std::vector<std::string> warnings;
    request.trace = read_trace_file(arguments.cycle, &warnings);
    request.place = {arguments.cycle};
    std::ranges::for_each(warnings, warn);
  }
  if (!arguments.vehicle.empty()) {
    const std::optional<Node> file =
        load_unless_built_in(arguments.vehicle, stems_of(embedded_vehicles()), "--vehicle");
    request.vehicle = file ? read_vehicle(*file) : built_in_vehicle(arguments.vehicle);
  }
  if (!arguments.cell.empty()) request.cell = load_cell(arguments.cell);
  return request;
}

}  // namespace

int profile_command(const Arguments& arguments) {
  BuiltProfile built = build_profile(request_from(arguments));
  PowerProfile& profile = built.profile;
  for (const std::string& note : built.notes) fmt::print(stderr, "note: {}\n", note);
  std::ranges::for_each(built.warnings, warn);
  // The last row only marks the end.
  profile.power_w.push_back(0);
  if (arguments.json) {
    fmt::print("{}\n", to_text({{"name", profile.name},
                                {"duration_s", profile.duration_s()},
                                {"distance_km", built.distance_km},
                                {"traction_wh", built.traction_wh},
                                {"regeneration_wh", built.regeneration_wh},
                                {"peak_discharge_w", built.peak_discharge_w},
                                {"peak_charge_w", built.peak_charge_w},
                                {"pack_to_cell_ratio", built.pack_to_cell_ratio},
                                {"warnings", built.warnings},
                                {"notes", built.notes},
                                {"time_s", profile.time_s},
                                {"speed_kmh", profile.speed_kmh},
                                {"power_w", profile.power_w}}));
    return 0;
  }
  const auto tidy = [](double value) { return parse_number(fmt::format("{:.9g}", value)).value_or(kUnknown) + 0.0; };
  std::string out = "time_s,speed_kmh,power_w\n";
  for (size_t i = 0; i < profile.time_s.size(); ++i) {
    append_csv_number(out, profile.time_s[i]);
    append_csv_number(out += ',', profile.speed_kmh.empty() ? kUnknown : tidy(profile.speed_kmh[i]));
    append_csv_number(out += ',', tidy(profile.power_w[i]));
    out += '\n';
  }
  fmt::print("{}", out);
  return 0;
}

}  // namespace cellbench
