// Trainings, and the models that they make.
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/http/api.h"
#include "daemon/store/models.h"
#include "estimators/learned/methods.h"
#include "estimators/learned/model_file.h"

namespace cellbench {
namespace {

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

void add_learning_routes(Api& api) {
  add_training_routes(api);
  add_model_routes(api);
}

}  // namespace cellbench
