// What a drive cycle asks of a vehicle's pack, and of one cell in it.
#include <fmt/format.h>

#include <algorithm>

#include "core/json.h"
#include "core/text.h"
#include "daemon/http/api.h"
#include "daemon/views/profile_views.h"
#include "formats/trace_file.h"
#include "profiles/drive_cycles.h"

namespace cellbench {
namespace {

// A reply has a row for each point, and for each second between them.
constexpr size_t kMostTracePoints = 50'000;
constexpr double kLongestTraceS = 12 * kSecondsPerHour;
constexpr uint64_t kMostTraceBytes = uint64_t{8} << 20U;

void check_size(const LoadTrace& trace, const Place& place) {
  const auto [first, last] = std::minmax_element(trace.time_s.begin(), trace.time_s.end());
  if (trace.time_s.empty() || (trace.time_s.size() <= kMostTracePoints && *last - *first <= kLongestTraceS)) return;
  throw InputError(place,
                   fmt::format("the trace has more than {} points, or lasts over {}", kMostTracePoints,
                               describe_duration(kLongestTraceS)),
                   "Check the unit of its times, or use cellbench profile.");
}

LoadTrace trace_from(const Node& node) {
  Fields fields(node);
  LoadTrace trace{.name = fields.text("name", "trace")};
  for (const auto& [key, series] : kTraceSeries) {
    const Node* list = fields.optional(key);
    if (list == nullptr) continue;
    for (const Node& item : list->as_list()) (trace.*series).push_back(item.as_number());
  }
  fields.finish();
  check_size(trace, node.place);
  return trace;
}

Vehicle vehicle_from(const Node& node) {
  if (node.is_object()) return read_vehicle(node);
  std::optional<Vehicle> vehicle = built_in_vehicle(node.as_text());
  if (!vehicle) {
    node.fail(fmt::format("\"{}\" is not a built-in vehicle", node.text),
              suggest(node.text, stems_of(embedded_vehicles())));
  }
  return std::move(*vehicle);
}

/// Within the ranges that a protocol's step allows.
ProfileRequest read_request(Bench& bench, const Node& body) {
  Fields fields(body);
  const Node& cycle = fields.required("cycle");
  ProfileRequest request{.place = cycle.place};
  if (cycle.is_object()) {
    request.trace = trace_from(cycle);
  } else {
    request.cycle = cycle.as_text();
  }
  request.vehicle = vehicle_from(fields.required("vehicle"));
  const Node* cell_id = fields.optional("cell_id");
  if (cell_id != nullptr && body.find("cell") != nullptr) cell_id->fail("give only one of \"cell\" and \"cell_id\"");
  request.cell = cell_id != nullptr ? registered_cell(bench, *cell_id) : cell_type_from(fields.required("cell"));
  request.lossless = fields.flag("lossless", false);
  request.grade_pct = fields.number("grade_pct", 0, -50, 50);
  request.speed_cap_kmh = fields.number("speed_cap_kmh", kUnlimited, 1, 500);
  request.scale = fields.number("scale", 1, 1e-9, 1e6);
  fields.finish();
  return request;
}

Json take_load(const Json& profile) {
  Json load = Json::object();
  for (const char* key : {"traction_wh", "regeneration_wh", "peak_discharge_w", "peak_charge_w", "power_w"})
    load[key] = profile[key];
  return load;
}

Json describe(ProfileRequest request) {
  const CellType cell = request.cell.value();
  const BuiltProfile for_cell = build_profile(request);
  request.cell.reset();
  const BuiltProfile for_pack = build_profile(request);

  Json result = describe_profile(for_cell);
  const Json cell_load = take_load(result);
  for (const auto& entry : cell_load.items()) result.erase(entry.key());
  result["cell"] = cell_load;
  result["pack"] = take_load(describe_profile(for_pack));
  Json& c_rate = result["c_rate"] = Json::array();
  for (const Json& power_w : cell_load["power_w"]) c_rate.push_back(power_w.get<double>() / cell.energy_wh());
  result["pulse_charge_c_rate"] = cell.pulse_charge_a / cell.rated_ah;
  result["pulse_discharge_c_rate"] = cell.pulse_discharge_a / cell.rated_ah;
  const double net_wh = for_pack.traction_wh - for_pack.regeneration_wh;
  const double wh_per_km = for_pack.distance_km > 0 ? net_wh / for_pack.distance_km : kUnknown;
  result["consumption_wh_per_km"] = wh_per_km;
  result["range_km"] = wh_per_km > 0 ? request.vehicle.value().pack_energy_kwh * 1000 / wh_per_km : kUnknown;
  return result;
}

Response download(Bench& bench, const Call& call) {
  ProfileRequest request = read_request(bench, call.body());
  if (call.choice("of", {"cell", "pack"}) == 1) request.cell.reset();
  return {.content_type = "text/csv; charset=utf-8",
          .body = profile_csv(build_profile(request).profile),
          .headers = {{"Content-Disposition", "attachment; filename=\"profile.csv\""}}};
}

Response read_upload(const Call& call) {
  const std::string name = call.upload_name();
  if (call.request.body.size() > kMostTraceBytes) throw HttpError{413, "a trace may have at most 8 MiB"};
  std::vector<std::string> warnings;
  const LoadTrace trace = read_trace_file({name, call.request.body, kMostTraceBytes}, &warnings);
  check_size(trace, {name});
  Json lists = {{"name", trace.name}};
  for (const auto& [key, series] : kTraceSeries) {
    if (!(trace.*series).empty()) lists[key] = trace.*series;
  }
  return json_response({{"trace", lists}, {"warnings", warnings}});
}

Response list_vehicles(const Call& /*call*/) {
  Json vehicles = Json::array();
  for (const std::string& name : stems_of(embedded_vehicles()))
    vehicles.push_back(Json::parse(built_in_vehicle(name).value().definition));
  return json_response(vehicles);
}

}  // namespace

void add_profile_routes(Api& api) {
  Bench& bench = api.bench;
  api.add("GET /drive-cycles", Role::viewer, [](const Call&) { return json_response(built_in_cycle_names()); });
  api.add("GET /vehicles", Role::viewer, list_vehicles);
  api.add("POST /profiles", Role::viewer,
          [&](const Call& call) { return json_response(describe(read_request(bench, call.body()))); });
  api.add("POST /profiles/csv", Role::viewer, [&](const Call& call) { return download(bench, call); });
  api.add("POST /profiles/trace", Role::viewer, read_upload);
}

}  // namespace cellbench
