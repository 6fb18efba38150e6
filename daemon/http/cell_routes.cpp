// The register of individual cells.
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/http/api.h"

namespace cellbench {
namespace {

constexpr std::string_view kSelectCells =
    "SELECT id, type, definition AS 'definition:json', notes, registered_utc_s FROM cells WHERE ?1 = '' OR id = ?1 "
    "ORDER BY id";

/// With its runs, and its capacities through all of them.
Json describe_cell(Database& database, const std::string& id) {
  const Json found = database.query(kSelectCells, id).to_json();
  if (found.empty()) throw HttpError{404, "there is no cell \"" + id + "\""};
  Json cell = found[0];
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
  cell["total_cycles"] = earlier_cycles;
  return cell;
}

Response register_cell(Bench& bench, const Call& call) {
  const Node body = call.body();
  Fields fields(body);
  const Node& id_node = fields.required("id");
  const std::string id(trim(id_node.as_text()));
  if (id.empty() || id.size() > 200) id_node.fail("an id has 1 to 200 characters");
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
  return json_response(cell, 201);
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
  api.add("GET /cells", Role::viewer, [&](const Call&) {
    return json_response(
        bench.store().read([](Database& database) { return database.query(kSelectCells, "").to_json(); }));
  });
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
