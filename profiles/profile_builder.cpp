#include "profiles/profile_builder.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.h"
#include "profiles/drive_cycles.h"
#include "profiles/dynamics.h"
#include "profiles/load_checks.h"
#include "profiles/trace_to_power.h"
#include "profiles/wltc.h"

namespace cellbench {
namespace {

constexpr double kMaxGradePct = 100;
constexpr double kMinSpeedCapKmh = 1;
constexpr double kMaxScale = 1e6;
/// A speed trace takes memory for every second of it.
constexpr double kMaxSpeedTraceS = 30 * 86400;
constexpr double kMaxSpeedKmh = 1000;

void check_settings(const ProfileRequest& request) {
  if (!(request.scale > 0 && request.scale <= kMaxScale)) {
    throw InputError(request.place,
                     fmt::format("the scale must be above 0 and at most {:g}, not {}", kMaxScale, request.scale));
  }
  if (!(std::abs(request.grade_pct) <= kMaxGradePct)) {
    throw InputError(request.place,
                     fmt::format("the grade must be within ±{:g} %, not {}", kMaxGradePct, request.grade_pct));
  }
  if (!(request.speed_cap_kmh >= kMinSpeedCapKmh)) {
    throw InputError(request.place, fmt::format("the speed cap must be at least {:g} km/h, not {}", kMinSpeedCapKmh,
                                                request.speed_cap_kmh));
  }
}

void check_trace(const LoadTrace& trace, const Place& place) {
  const auto fail = [&](const std::string& cause, const std::string& fix = {}) {
    throw InputError(place, fmt::format("the trace \"{}\" {}", trace.name, cause), fix);
  };
  if (trace.time_s.size() < 2) fail("needs at least two times");
  if (trace.speed_kmh.empty() && trace.power_w.empty()) fail("has neither speeds nor powers");
  for (const std::vector<double>* values : {&trace.time_s, &trace.speed_kmh, &trace.grade_pct, &trace.power_w}) {
    if (!values->empty() && values->size() != trace.time_s.size()) fail("has series of different lengths");
    if (!std::ranges::all_of(*values, [](double value) { return std::isfinite(value); })) fail("has a missing value");
  }
  for (size_t k = 0; k < trace.time_s.size(); ++k) {
    const double time_s = trace.time_s[k];
    if (k > 0 && time_s <= trace.time_s[k - 1]) fail(fmt::format("has a time that does not rise, at {} s", time_s));
    if (!trace.speed_kmh.empty() && (trace.speed_kmh[k] < 0 || trace.speed_kmh[k] > kMaxSpeedKmh)) {
      fail(fmt::format("has a speed outside 0 to {:g} km/h at {} s", kMaxSpeedKmh, time_s), "Check its unit.");
    }
    if (!trace.grade_pct.empty() && std::abs(trace.grade_pct[k]) > kMaxGradePct) {
      fail(fmt::format("has a grade beyond ±{:g} % at {} s", kMaxGradePct, time_s), "Check its unit.");
    }
  }
  if (trace.power_w.empty() && trace.time_s.back() - trace.time_s.front() > kMaxSpeedTraceS) {
    fail("is longer than the limit of " + describe_duration(kMaxSpeedTraceS), "Check the unit of its times.");
  }
}

LoadTrace named_cycle(const std::string& name, const Place& place) {
  if (std::optional<LoadTrace> trace = built_in_cycle(name)) return std::move(*trace);
  std::vector<std::string> names = built_in_cycle_names();
  names.emplace_back("wltc");
  throw InputError(place, fmt::format("there is no built-in cycle \"{}\"", name), suggest(name, names));
}

const Vehicle& required_vehicle(const ProfileRequest& request) {
  if (request.vehicle) return *request.vehicle;
  throw InputError(request.place, "a speed trace needs a vehicle to give a power",
                   fmt::format("Name a vehicle file, or one of: {}.", join(stems_of(embedded_vehicles()))));
}

LoadTrace wltc_for(const Vehicle& vehicle, const Place& place, std::vector<std::string>& notes) {
  const WltcClass& wltc = choose_wltc_class(vehicle);
  LoadTrace trace = named_cycle(wltc.cycle_name(), place);
  notes.push_back(fmt::format("{} drives WLTC class {}", vehicle.name, wltc.name));
  const double factor = downscaling_factor(wltc, vehicle);
  if (factor >= 1) {
    throw InputError(place,
                     fmt::format("{} has too little power for WLTC class {}, even downscaled", vehicle.name, wltc.name),
                     "Give the vehicle a lower \"wltc_class\", or use a slower cycle.");
  }
  if (factor > 0) {
    downscale(trace, wltc, factor);
    notes.push_back(fmt::format("the cycle is downscaled by a factor of {:.3f} for the rated power of {:g} kW", factor,
                                vehicle.rated_power_kw));
  }
  return trace;
}

void apply_speed_cap(LoadTrace& trace, const ProfileRequest& request, std::vector<std::string>& notes) {
  const double cap_kmh = request.speed_cap_kmh;
  if (std::ranges::max(trace.speed_kmh) <= cap_kmh) return;
  if (const WltcClass* wltc = request.trace ? nullptr : wltc_class_of_cycle(trace.name)) {
    const double before_s = trace.time_s.back();
    cap_wltc_speed(trace, *wltc, cap_kmh);
    notes.push_back(fmt::format("the speed is capped at {:g} km/h, and {:g} s are added to keep each phase's distance",
                                cap_kmh, trace.time_s.back() - before_s));
  } else {
    for (double& speed_kmh : trace.speed_kmh) speed_kmh = std::min(speed_kmh, cap_kmh);
    notes.push_back(fmt::format("the speed is capped at {:g} km/h, which shortens the distance", cap_kmh));
  }
}

/// Two loads that differ in a setting get different names, so that their results are not compared as one.
std::string profile_name(const std::string& trace_name, const ProfileRequest& request) {
  std::vector<std::string> parts = {trace_name};
  if (request.vehicle) parts.push_back(request.vehicle->name);
  if (request.lossless) parts.emplace_back("lossless");
  if (request.grade_pct != 0) parts.push_back(fmt::format("grade{:+}%", request.grade_pct));
  if (request.speed_cap_kmh != kUnlimited) parts.push_back(fmt::format("cap{}kmh", request.speed_cap_kmh));
  if (request.scale != 1) parts.push_back(fmt::format("x{}", request.scale));
  return join(parts, "/");
}

BuiltProfile from_speeds(const ProfileRequest& request) {
  BuiltProfile built;
  LoadTrace trace = request.trace ? *request.trace
                    : asks_for_wltc_class(request.cycle)
                        ? wltc_for(required_vehicle(request), request.place, built.notes)
                        : named_cycle(request.cycle, request.place);
  const Vehicle vehicle = request.lossless ? without_losses(required_vehicle(request)) : required_vehicle(request);
  apply_speed_cap(trace, request, built.notes);
  built.profile = drive_speed_trace(trace, vehicle, request.grade_pct);
  built.profile.name = profile_name(trace.name, request);
  warn_of_overload(built.profile, vehicle, built.warnings);
  return built;
}

BuiltProfile from_powers(const LoadTrace& trace, const ProfileRequest& request) {
  if (request.lossless || request.grade_pct != 0 || request.speed_cap_kmh != kUnlimited) {
    throw InputError(
        request.place,
        fmt::format("the trace \"{}\" gives the power itself, so lossless, a grade and a speed cap cannot apply",
                    trace.name),
        "Leave them out, or use a trace of speeds only.");
  }
  BuiltProfile built{hold_power_trace(trace)};
  built.profile.name = profile_name(trace.name, request);
  built.notes.emplace_back(request.vehicle ? "the trace's power is taken as the pack's"
                                           : "the trace's power is taken as the cell's");
  if (request.vehicle) warn_of_overload(built.profile, *request.vehicle, built.warnings);
  return built;
}

void add_totals(BuiltProfile& built) {
  const PowerProfile& profile = built.profile;
  for (size_t k = 0; k < profile.power_w.size(); ++k) {
    const double duration_h = (profile.time_s[k + 1] - profile.time_s[k]) / kSecondsPerHour;
    const double power_w = profile.power_w[k];
    (power_w > 0 ? built.regeneration_wh : built.traction_wh) += std::abs(power_w) * duration_h;
    built.peak_charge_w = std::max(built.peak_charge_w, power_w);
    built.peak_discharge_w = std::max(built.peak_discharge_w, -power_w);
    if (!profile.speed_kmh.empty())
      built.distance_km += (profile.speed_kmh[k] + profile.speed_kmh[k + 1]) / 2 * duration_h;
  }
}

}  // namespace

BuiltProfile build_profile(const ProfileRequest& request) {
  check_settings(request);
  if (request.trace) check_trace(*request.trace, request.place);
  BuiltProfile built =
      request.trace && !request.trace->power_w.empty() ? from_powers(*request.trace, request) : from_speeds(request);

  if (request.vehicle && request.cell) {
    built.pack_to_cell_ratio = request.vehicle->pack_energy_kwh * 1000 / request.cell->energy_wh();
  }
  // Adding zero turns the -0 of a standstill into 0.
  for (double& power_w : built.profile.power_w) power_w = power_w / built.pack_to_cell_ratio * request.scale + 0.0;
  add_totals(built);
  if (!std::isfinite(built.traction_wh + built.regeneration_wh)) {
    throw InputError(request.place, fmt::format("the energy of {} is too large to compute", built.profile.name),
                     "Check the trace's values and units.");
  }

  if (request.cell) warn_of_clamping(built.profile, *request.cell, built.warnings);
  if (built.regeneration_wh > built.traction_wh) {
    built.warnings.push_back(
        built.profile.name +
        ": the load charges more than it discharges. Positive power charges, so traction is negative.");
  }
  return built;
}

}  // namespace cellbench
