// A run's health, and the models that estimate it.
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/analysis/fade_report.h"
#include "daemon/analysis/health_report.h"
#include "daemon/analysis/impedance_report.h"
#include "daemon/http/run_lookup.h"
#include "daemon/store/models.h"
#include "estimators/learned/methods.h"
#include "estimators/learned/model_file.h"

namespace cellbench {
namespace {

Json health(Database& database, int64_t id, const Call& call) {
  return describe_health(database, id, end_of_life_from(call));
}

Json fade(Database& database, int64_t id, const Call& call) {
  return describe_fade(database, id, static_cast<size_t>(call.number("points", 500, 4, 4000)), call.text("estimator"));
}

/// Few at a time, because each is fitted when it is first asked for.
Json impedance(Database& database, int64_t id, const Call& call) {
  return describe_impedance(database, id, static_cast<int64_t>(call.number("after", 0, 0, 1e15)),
                            static_cast<int64_t>(call.number("limit", 50, 1, 200)),
                            static_cast<ImpedanceDetail>(call.choice("detail", {"figures", "curves"})));
}

Json loads(Database& database, int64_t id, const Call& call) {
  static constexpr Listing kLoads = {
      "step",
      "step, cycle, text, start_s, end_s, windows FROM (SELECT run_id, number AS step, cycle, text, start_s, end_s, "
      "(SELECT count(*) FROM online_spectra o WHERE "
      "o.run_id = s.run_id AND o.start_s >= s.start_s AND o.start_s < s.end_s) AS windows FROM steps s "
      "WHERE type = 'profile')"};
  return list_rows(database, kLoads, "run_id = ?1 AND windows > 0", std::to_string(id), call.page());
}

Json peaks(Database& database, int64_t id, const Call& call) {
  static constexpr Listing kPeaks = {
      "step",
      "step, cycle, nullif(checkpoint, 0) AS checkpoint, start_s, peak_soc_pct, json_extract(result, '$.from_soc_pct') "
      "AS from_soc_pct, json_extract(result, '$.to_soc_pct') AS to_soc_pct, json_extract(result, '$.curves') != '{}' "
      "AS 'has_curves:bool' FROM dva"};
  return list_rows(database, kPeaks, "run_id = ?1", std::to_string(id), call.page());
}

Response health_of_all(Bench& bench, const Call& call) {
  Page page = call.page(true);
  page.limit = static_cast<int64_t>(call.number("limit", 100, 1, 500));
  const EndOfLifeThreshold threshold = end_of_life_from(call);
  return json_response(bench.store().read([&](Database& database) { return list_health(database, page, threshold); }));
}

Json describe_methods() {
  Json list = Json::array();
  for (const EstimatorCard& card : method_cards()) {
    Json settings = Json::array();
    for (const SettingSpec& spec : find_method(card.name)->settings()) {
      Json& one = settings.emplace_back(Json{{"name", spec.name}, {"default", spec.fallback}, {"help", spec.help}});
      one.update(spec.choices.empty() ? Json{{"min", spec.min}, {"max", spec.max}, {"whole", spec.whole}}
                                      : Json{{"choices", spec.choices}});
    }
    list.push_back(
        {{"estimator", card.name}, {"input", card.input}, {"explanation", card.explanation}, {"settings", settings}});
  }
  return list;
}

/// The one with that id, or a page of all if it is negative.
Json one_or_all(Bench& bench, const Listing& listing, int64_t id, const Page& page) {
  return bench.store().read([&](Database& database) {
    return list_rows(database, listing, "?1 = '' OR id = ?1", id < 0 ? "" : std::to_string(id), page);
  });
}

Json trainings(Bench& bench, int64_t id, const Page& page = {}) {
  // Before the rows, so that a job that ends in between does not show as not begun.
  const Trainer::Status status = bench.trainer().status();
  Json rows = one_or_all(
      bench, {"id", "id, created_utc_s, request AS 'request:json', state, reason, model_id FROM trainings"}, id, page);
  for (Json& row : rows) {
    const bool current = row["id"] == status.job_id && row["state"] == "running";
    row["fraction"] = current ? status.fraction : row["state"] == "completed" ? 1 : 0;
    row["activity"] = current ? status.activity : "";
  }
  return rows;
}

Json models(Bench& bench, int64_t id, const Page& page = {}) {
  static constexpr Listing kModels = {
      "id",
      "id, card AS 'card:json', NOT EXISTS (SELECT 1 FROM models later WHERE later.id > models.id AND later.estimator "
      "= "
      "models.estimator AND later.cell = models.cell AND abs(json_extract(later.card, '$.rated_ah') / "
      "json_extract(models.card, '$.rated_ah') - 1) < 0.01) AS 'newest:bool' FROM models"};
  Json cards = Json::array();
  for (const Json& row : one_or_all(bench, kModels, id, page))
    cards.emplace_back(row.at("card")).update({{"id", row.at("id")}, {"newest", row.at("newest")}});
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
  api.add("DELETE /models/{id}", Role::admin, [&](const Call& call) {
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
  const auto add_of_run = [&](const char* route, Json (*describe)(Database&, int64_t, const Call&)) {
    api.add(route, Role::viewer, [&bench, describe](const Call& call) {
      const int64_t id = existing_run_id(bench, call);
      return json_response(bench.store().read([&](Database& database) { return describe(database, id, call); }));
    });
  };
  add_of_run("GET /runs/{id}/health", health);
  add_of_run("GET /runs/{id}/fade", fade);
  add_of_run("GET /runs/{id}/impedance", impedance);
  add_of_run("GET /runs/{id}/spectra/loads", loads);
  add_of_run("GET /runs/{id}/dva/peaks", peaks);
  api.add("GET /health", Role::viewer, [&](const Call& call) { return health_of_all(bench, call); });
  add_training_routes(api);
  add_model_routes(api);
}

}  // namespace cellbench
