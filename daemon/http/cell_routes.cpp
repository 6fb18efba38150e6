// The register of individual cells.
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/http/api.h"

namespace cellbench {
namespace {

constexpr Listing kCells = {
    "rowid",
    "rowid AS number, id, type, definition AS 'definition:json', notes, registered_utc_s, "
    "(SELECT count(*) FROM runs WHERE cell_id = cells.id) AS run_count, "
    "(SELECT coalesce(sum(cycles), 0) FROM runs WHERE cell_id = cells.id) AS total_cycles, "
    "(SELECT json_object('id', runs.id, 'channel', channel, 'state', state) FROM runs WHERE cell_id = cells.id AND "
    "state NOT IN ('completed', 'stopped') ORDER BY runs.id LIMIT 1) AS 'current_run:json', "
    "(SELECT json_object('capacity_ah', capacity_ah, 'source', source) FROM runs JOIN checkpoints ON run_id = runs.id "
    "WHERE cell_id = cells.id AND flag = '' AND capacity_ah IS NOT NULL ORDER BY runs.id DESC, number DESC LIMIT 1) "
    "AS 'last_capacity:json' FROM cells"};

Json describe_ratings(const CellType& cell) {
  static constexpr const char* kChemistries[] = {"NCA", "NMC", "LFP", "other"};
  const Limits& trip = cell.trip;
  return {{"name", cell.name},
          {"description", cell.description},
          {"chemistry", kChemistries[static_cast<int>(cell.chemistry)]},
          {"series", cell.series},
          {"parallel", cell.parallel},
          {"rated_ah", cell.rated_ah},
          {"nominal_voltage_v", cell.nominal_voltage_v},
          {"requires_temperature_sensor", cell.requires_temperature_sensor},
          {"operating",
           {{"min_voltage_v", cell.min_voltage_v},
            {"max_voltage_v", cell.max_voltage_v},
            {"max_charge_a", cell.max_charge_a},
            {"max_discharge_a", cell.max_discharge_a},
            {"min_temperature_c", cell.min_temperature_c},
            {"max_temperature_c", cell.max_temperature_c}}},
          {"pulse", {{"max_charge_a", cell.pulse_charge_a}, {"max_discharge_a", cell.pulse_discharge_a}}},
          {"trip",
           {{"min_voltage_v", trip.min_voltage_v},
            {"max_voltage_v", trip.max_voltage_v},
            {"max_charge_a", trip.max_charge_a},
            {"max_discharge_a", trip.max_discharge_a},
            {"min_temperature_c", trip.min_temperature_c},
            {"max_temperature_c", trip.max_temperature_c}}}};
}

CellType type_of(const Json& cell) {
  return read_cell(parse_document(to_text(cell["definition"]), "the registered cell"));
}

Json list_cells(Database& database, const Call& call) {
  Json cells = list_rows(database, kCells, "instr(lower(id || ' ' || type || ' ' || notes), lower(?1)) > 0",
                         call.text("search"), call.page());
  std::map<Json, double> rated_ah;  // Most cells share a few types.
  for (Json& cell : cells) {
    const auto [entry, is_new] = rated_ah.try_emplace(cell["definition"]);
    if (is_new) entry->second = type_of(cell).rated_ah;
    cell["rated_ah"] = entry->second;
  }
  return cells;
}

/// With its runs, and its capacities through all of them.
Json describe_cell(Database& database, const std::string& id) {
  const Json found = list_rows(database, kCells, "id = ?1", id, {});
  if (found.empty()) throw HttpError{404, "there is no cell \"" + id + "\""};
  Json cell = found[0];
  const CellType type = type_of(cell);
  cell["rated_ah"] = type.rated_ah;
  cell["ratings"] = describe_ratings(type);
  cell["runs"] = list_runs(database, {}, id);
  cell["capacities"] = Json::array();
  int64_t earlier_cycles = 0;
  for (const Json& run : cell["runs"]) {
    for (const CheckpointRecord& checkpoint : read_checkpoints(database, run["id"])) {
      if (!checkpoint.is_true_capacity()) continue;
      cell["capacities"].push_back({{"run_id", run["id"]},
                                    {"cycle", checkpoint.cycle},
                                    {"total_cycles", earlier_cycles + checkpoint.cycle},
                                    {"capacity_ah", checkpoint.capacity_ah}});
    }
    earlier_cycles += run["cycles"].get<int64_t>();
  }
  return cell;
}

Response register_cell(Bench& bench, const Call& call) {
  const Node body = call.body();
  Fields fields(body);
  const Node& id_node = fields.required("id");
  const std::string id(trim(id_node.as_text()));
  if (id.empty() || id.size() > 200) id_node.fail("an id has 1 to 200 characters");
  // In an address, a browser takes these for folders.
  if (id == "." || id == "..") id_node.fail("an id cannot be \".\" or \"..\"");
  const CellType type = cell_type_from(fields.required("type"));
  const std::string notes = fields.text("notes");
  fields.finish();
  Json cell;
  bench.store().write([&](Database& database) {
    if (database.integer("SELECT count(*) FROM cells WHERE id = ?", id) > 0)
      throw HttpError{409, "\"" + id + "\" is registered already"};
    const double utc_s = bench.clock().utc_s();
    database.run("INSERT INTO cells VALUES (?,?,?,?,?)", id, type.name, type.definition, notes, utc_s);
    write_batch(
        database,
        {.events = {{{"cell_registered", fmt::format("{} registered \"{}\" as {}", call.who.label(), id, type.name)},
                     utc_s}}});
    cell = describe_cell(database, id);
  });
  Response response = json_response(cell, 201);
  response.audit = fmt::format("Registered the cell \"{}\" as {}", id, type.name);
  return response;
}

Response check_type(const Call& call) {
  const Node body = call.body();
  Fields fields(body);
  const CellType type = cell_type_from(fields.required("type"));
  fields.finish();
  return json_response(describe_ratings(type));
}

}  // namespace

CellType cell_type_from(const Node& node) {
  if (node.is_object()) return read_cell(node);
  std::optional<CellType> cell = built_in_cell(node.as_text());
  if (!cell) {
    node.fail(
        fmt::format("\"{}\" is not a built-in cell", node.text),
        suggest(node.text, stems_of(embedded_cells())) + " For a type of your own, give its definition as an object.");
  }
  return std::move(*cell);
}

CellType registered_cell(Bench& bench, const Node& id) {
  const std::string definition = bench.store().read([&](Database& database) {
    Rows row = database.query("SELECT definition FROM cells WHERE id = ?", std::string(trim(id.as_text())));
    return row.next() ? row.text(0) : "";
  });
  if (definition.empty())
    id.fail(fmt::format("no cell \"{}\" is registered", id.text), "Register it with POST /cells.");
  return read_cell(parse_document(definition, "the registered cell"));
}

void add_cell_routes(Api& api) {
  Bench& bench = api.bench;
  api.add("POST /cells", Role::operator_, [&](const Call& call) { return register_cell(bench, call); });
  api.add("GET /cells", Role::viewer, [&](const Call& call) {
    return json_response(bench.store().read([&](Database& database) { return list_cells(database, call); }));
  });
  api.add("POST /cell-types/check", Role::viewer, check_type);
  api.add("GET /cells/{id}", Role::viewer, [&](const Call& call) {
    return json_response(
        bench.store().read([&](Database& database) { return describe_cell(database, call.argument); }));
  });
  api.add("GET /cell-types", Role::viewer, [](const Call&) {
    Json types = Json::array();
    for (const std::string& name : stems_of(embedded_cells()))
      types.push_back(Json::parse(built_in_cell(name).value().definition));
    return json_response(types);
  });
}

}  // namespace cellbench
