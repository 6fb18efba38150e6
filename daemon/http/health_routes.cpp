// A run's health, and the models that estimate it.
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/analysis/health_report.h"
#include "daemon/http/run_lookup.h"
#include "daemon/store/models.h"
#include "estimators/learned/methods.h"
#include "estimators/learned/model_file.h"

namespace cellbench {
namespace {

Response run_health(Bench& bench, const Call& call) {
  const int64_t id = existing_run_id(bench, call);
  const EndOfLifeThreshold threshold = end_of_life_from(call);
  return json_response(
      bench.store().read([&](Database& database) { return describe_health(database, id, threshold); }));
}

Json describe_methods() {
  Json list = Json::array();
  for (const std::string& name : method_names()) {
    Json settings = Json::array();
    for (const SettingSpec& spec : find_method(name)->settings()) {
      Json& one = settings.emplace_back(Json{{"name", spec.name}, {"default", spec.fallback}, {"help", spec.help}});
      one.update(spec.choices.empty() ? Json{{"min", spec.min}, {"max", spec.max}} : Json{{"choices", spec.choices}});
    }
    list.push_back({{"estimator", name}, {"input", find_method(name)->input()}, {"settings", settings}});
  }
  return list;
}

/// The one with that id, or a page of all if it is negative.
Json trainings(Bench& bench, int64_t id, const Page& page = {}) {
  // Before the rows, so that a job that ends in between does not show as not begun.
  const Trainer::Status status = bench.trainer().status();
  Json rows = bench.store().read([&](Database& database) {
    return database
        .query(
            "SELECT id, created_utc_s, request AS 'request:json', state, reason, model_id FROM trainings "
            "WHERE (?1 < 0 OR id = ?1) AND id > ?2 ORDER BY id LIMIT ?3",
            id, page.after, page.limit)
        .to_json();
  });
  for (Json& row : rows) {
    const bool current = row["id"] == status.job_id && row["state"] == "running";
    row["fraction"] = current ? status.fraction : row["state"] == "completed" ? 1 : 0;
    row["activity"] = current ? status.activity : "";
  }
  return rows;
}

Json models(Bench& bench, int64_t id, const Page& page = {}) {
  Json cards = Json::array();
  bench.store().read([&](Database& database) {
    Rows rows = database.query("SELECT id, card FROM models WHERE (?1 < 0 OR id = ?1) AND id > ?2 ORDER BY id LIMIT ?3",
                               id, page.after, page.limit);
    while (rows.next()) cards.emplace_back(Json::parse(rows.bytes(1)))["id"] = rows.integer(0);
  });
  return cards;
}

Json existing(Json (*list)(Bench&, int64_t, const Page&), const char* noun, Bench& bench, const Call& call) {
  const Json found = list(bench, std::max<int64_t>(call.id(), 0), {});
  if (found.empty()) throw HttpError{404, fmt::format("there is no {} {}", noun, call.argument)};
  return found[0];
}

Response upload_model(Bench& bench, const Call& call) {
  TrainedModel model = model_from_text(call.request.body, "the request");
  if (call.query.contains("cell")) model.set_cell(std::string(trim(call.query.at("cell"))));
  const ModelRow row(model);
  int64_t id = 0;
  bench.store().write([&](Database& database) { id = add_model(database, row); });
  bench.journal().log(
      {"model_added", fmt::format("{} gave {} a model for {}", call.who.label(), row.card.estimator, row.card.cell)});
  return created(models(bench, id).at(0), "models", 201);
}

void add_training_routes(Api& api) {
  Bench& bench = api.bench;
  api.add("GET /estimators", Role::viewer, [](const Call&) { return json_response(describe_methods()); });
  api.add("POST /trainings", Role::operator_, [&](const Call& call) {
    return created(trainings(bench, bench.trainer().submit(call.body())).at(0), "trainings", 202);
  });
  api.add("GET /trainings", Role::viewer,
          [&](const Call& call) { return json_response(trainings(bench, -1, call.page())); });
  api.add("GET /trainings/{id}", Role::viewer,
          [&](const Call& call) { return json_response(existing(trainings, "training", bench, call)); });
  api.add("POST /trainings/{id}/cancel", Role::operator_, [&](const Call& call) {
    bench.trainer().cancel(call.id());
    const Json job = existing(trainings, "training", bench, call);
    if (job["state"] != "cancelled") throw HttpError{409, "the training has " + job["state"].get<std::string>()};
    return json_response(job);
  });
}

void add_model_routes(Api& api) {
  Bench& bench = api.bench;
  api.add("GET /models", Role::viewer, [&](const Call& call) { return json_response(models(bench, -1, call.page())); });
  api.add("POST /models", Role::operator_, [&](const Call& call) { return upload_model(bench, call); });
  api.add("GET /models/{id}", Role::viewer,
          [&](const Call& call) { return json_response(existing(models, "model", bench, call)); });
  api.add("GET /models/{id}/file", Role::viewer, [&](const Call& call) {
    existing(models, "model", bench, call);
    return Response{
        .body = bench.store().read([&](Database& database) { return read_model_file(database, call.id()); }),
        .headers = {{"Content-Disposition", fmt::format("attachment; filename=\"model-{}.json\"", call.id())}}};
  });
  api.add("DELETE /models/{id}", Role::operator_, [&](const Call& call) {
    const Json card = existing(models, "model", bench, call);
    bench.store().write([&](Database& database) { database.run("DELETE FROM models WHERE id = ?", call.id()); });
    bench.journal().log({"model_deleted", fmt::format("{} deleted model {}", call.who.label(), call.id())});
    return json_response(card);
  });
}

}  // namespace

EndOfLifeThreshold end_of_life_from(const Call& call) {
  EndOfLifeThreshold threshold;
  threshold.pct = call.number("end_of_life_pct", threshold.pct, 1, 150);
  threshold.of_initial = call.choice("of", {"rated", "initial"}) == 1;
  return threshold;
}

void add_health_routes(Api& api) {
  Bench& bench = api.bench;
  api.add("GET /runs/{id}/health", Role::viewer, [&](const Call& call) { return run_health(bench, call); });
  add_training_routes(api);
  add_model_routes(api);
}

}  // namespace cellbench
