#include "daemon/views/profile_views.h"

#include "core/json.h"
#include "formats/csv_writer.h"

namespace cellbench {

Json describe_profile(const BuiltProfile& built) {
  const PowerProfile& profile = built.profile;
  Json description = {{"name", profile.name},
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
                      {"power_w", profile.power_w}};
  description["power_w"].push_back(0.0);
  return description;
}

std::string profile_csv(const PowerProfile& profile) {
  std::string out = "time_s,speed_kmh,power_w\n";
  for (size_t i = 0; i < profile.time_s.size(); ++i) {
    append_csv_number(out, profile.time_s[i]);
    append_csv_number(out += ',', profile.speed_kmh.empty() ? kUnknown : to_digits(profile.speed_kmh[i], 9));
    append_csv_number(out += ',', i < profile.power_w.size() ? to_digits(profile.power_w[i], 9) : 0);
    out += '\n';
  }
  return out;
}

}  // namespace cellbench
