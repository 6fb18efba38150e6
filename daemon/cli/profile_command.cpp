#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/json.h"
#include "daemon/cli/flags.h"
#include "daemon/cli/inputs.h"
#include "daemon/views/profile_views.h"
#include "formats/load_table.h"
#include "formats/trace_file.h"
#include "profiles/drive_cycles.h"
#include "profiles/profile_builder.h"

namespace cellbench {
namespace {

struct ProfileFormatFlags {
  std::string format = "csv";
  std::string separator = "tab";
  std::string power_unit = "W";
  bool discharge_positive = false;
  bool header = false;
  bool decimal_comma = false;
  bool crlf = false;

  bool operator==(const ProfileFormatFlags&) const = default;
};

ProfileFormatFlags& format_flags() {
  static ProfileFormatFlags flags;
  return flags;
}

/// Nothing for the program's own CSV.
std::optional<LoadTableForm> form_from(const ProfileFormatFlags& flags, bool json) {
  const size_t format =
      flag_value("--format", flags.format).as_choice({"csv", "time-power", "end-time-power", "duration-power"});
  if (format == 0) {
    if (flags == ProfileFormatFlags{.format = flags.format}) return std::nullopt;
    throw InputError({"--format"}, "the flags that shape a cycler's table do not apply to csv",
                     "Add --format time-power.");
  }
  if (json) throw InputError({"--format"}, "a cycler's table cannot be printed as JSON", "Leave out --json.");
  // In any letter case, megawatts would pass for milliwatts.
  static const std::map<std::string, double> units_per_watt = {{"W", 1}, {"mW", 1e3}, {"kW", 1e-3}};
  if (!units_per_watt.contains(flags.power_unit))
    throw InputError({"--power-unit"}, fmt::format("\"{}\" is not known here", flags.power_unit), "Use W, mW or kW.");
  constexpr LoadTime kTimes[] = {LoadTime::start, LoadTime::end, LoadTime::duration};
  const char separator =
      "\t,; "[flag_value("--separator", flags.separator).as_choice({"tab", "comma", "semicolon", "space"})];
  if (separator == ',' && flags.decimal_comma)
    throw InputError({"--decimal-comma"}, "the comma already separates the columns", "Use --separator semicolon.");
  return LoadTableForm{.time = kTimes[format - 1],
                       .separator = separator,
                       .decimal_mark = flags.decimal_comma ? ',' : '.',
                       .power_factor = units_per_watt.at(flags.power_unit) * (flags.discharge_positive ? -1 : 1),
                       .power_heading = flags.header ? "power_" + flags.power_unit : "",
                       .line_end = flags.crlf ? "\r\n" : "\n"};
}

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

void add_profile_format_flags(Subcommand profile) {
  ProfileFormatFlags& flags = format_flags();
  profile.text("--format", flags.format, "csv, or two columns for a cycler: time-power, end-time-power, duration-power")
      .shows_default();
  profile.text("--separator", flags.separator, "Of those two columns: tab, comma, semicolon or space").shows_default();
  profile.text("--power-unit", flags.power_unit, "W, mW or kW").shows_default();
  profile.toggle("--discharge-positive", flags.discharge_positive, "Turn the sign: by default, positive power charges");
  profile.toggle("--header", flags.header, "Name the two columns in a first line");
  profile.toggle("--decimal-comma", flags.decimal_comma, "Write 1,5 for 1.5");
  profile.toggle("--crlf", flags.crlf, "End lines as Windows does");
}

int profile_command(const Arguments& arguments) {
  const std::optional<LoadTableForm> form = form_from(format_flags(), arguments.json);
  const BuiltProfile built = build_profile(request_from(arguments));
  const PowerProfile& profile = built.profile;
  tell({.notes = built.notes, .warnings = built.warnings});
  if (form) {
    fmt::print(stderr, "note: positive power {} the cell. Check that the cycler reads it so.\n",
               form->power_factor > 0 ? "charges" : "discharges");
    fmt::print("{}", load_table(profile.time_s, profile.power_w, *form));
    return 0;
  }
  fmt::print("{}", arguments.json ? to_text(describe_profile(built)) + "\n" : profile_csv(profile));
  return 0;
}

}  // namespace cellbench
