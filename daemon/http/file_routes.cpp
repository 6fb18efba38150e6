// Files from other instruments. Each is the body of its request; no route takes a path on the server.
#include <fmt/format.h>

#include <algorithm>

#include "core/json.h"
#include "daemon/files/attached_spectra.h"
#include "daemon/files/file_analysis.h"
#include "daemon/files/file_description.h"
#include "daemon/files/replay.h"
#include "daemon/http/run_lookup.h"
#include "daemon/store/models.h"

namespace cellbench {
namespace {

constexpr uint64_t kMaxUnpackedBytes = uint64_t{512} << 20U;

std::string parameter_of(const ReadSetting& setting) {
  std::string name(setting.name);
  std::ranges::replace(name, '-', '_');
  return name;
}

struct Upload {
  InputFile file;
  ReadOptions options;

  explicit Upload(const Call& call) : file(call.upload_name(), call.request.body, kMaxUnpackedBytes) {
    if (call.request.header("content-type").starts_with("multipart/"))
      throw InputError({file.name}, "this is a form",
                       "Send the file itself as the body, as curl's --data-binary does.");
    for (const ReadSetting& setting : read_settings())
      options.values[std::string(setting.name)] = call.text(parameter_of(setting));
  }

  /// To its end, so that a fault is found before anything is stored or sent.
  Json describe(FileContent content = FileContent::either) const {
    Conversion conversion(file, options, content);
    conversion.skip_rest();
    return describe_file(conversion);
  }
};

/// Returns a warning if the rating had to be guessed.
std::optional<std::string> choose_rating(Bench& bench, const Call& call, const Upload& upload,
                                         const std::vector<ReferenceCapacity>& references, RunRow& run) {
  if (call.query.contains("cell") || call.query.contains("cell_id")) {
    if (known(run.rated_ah) || (call.query.contains("cell") && call.query.contains("cell_id")))
      throw InputError({"the query"}, "give only one of rated_ah, cell and cell_id");
    run.cell_id = call.text("cell_id");
    const CellType cell = call.query.contains("cell") ? cell_type_from(call.parameter("cell"))
                                                      : registered_cell(bench, call.parameter("cell_id"));
    set_cell_type(run, cell);
  }
  if (known(run.rated_ah)) return std::nullopt;
  run.rated_ah = references.empty() ? std::clamp(largest_swing_ah(upload.file, upload.options), 1e-7, 1e5)
                                    : references.front().capacity_ah;
  return fmt::format("percentages are of {}, {:.4g} Ah; give rated_ah or cell for the rated capacity",
                     references.empty() ? "the file's largest charge or discharge" : "the first measured capacity",
                     run.rated_ah);
}

std::vector<ReferenceCapacity> references_of(const Call& call, std::vector<std::string>& warnings) {
  if (!call.query.contains("capacities")) return {};
  const std::string name = "the query's capacities";
  std::vector<ReferenceCapacity> references = read_capacity_table({name, call.text("capacities") + "\n"}, &warnings);
  if (std::ranges::any_of(references,
                          [&](const ReferenceCapacity& one) { return one.cell != references.front().cell; }))
    throw InputError({name}, "they are of several cells", "Keep the rows of this file's cell.");
  return references;
}

Response import_run(Bench& bench, const Call& call) {
  if (const std::string obstacle = bench.journal().obstacle(); !obstacle.empty())
    throw HttpError{503, "nothing can be imported now: " + obstacle};
  const Upload upload(call);
  const Json description = upload.describe(FileContent::series);
  std::vector<std::string> warnings;
  const std::vector<ReferenceCapacity> references = references_of(call, warnings);
  RunRow run = run_to_replay(upload.file.name, call.number("rated_ah", kUnknown, 1e-7, 1e5), bench.clock().utc_s());
  if (const auto guess = choose_rating(bench, call, upload, references, run)) warnings.push_back(*guess);
  SeriesReader reader(upload.file, upload.options);
  const int64_t id = replay(reader, references, run, bench.store(), warnings);
  bench.analyst().notify(id, true);
  Json reply = live_run(bench, id);
  reply["file"] = description;
  reply["warnings"] = warnings;
  return created(reply, "runs");
}

Response convert(const Call& call) {
  const Upload upload(call);
  const Json description = upload.describe();
  const auto conversion = std::make_shared<Conversion>(upload.file, upload.options);
  return {.content_type = "text/csv; charset=utf-8",
          .headers = {{"Cellbench-Warnings", std::to_string(description.at("warnings").size())}},
          .stream = [conversion](std::string& out) { return conversion->next(out); }};
}

/// Null if the query names none.
std::shared_ptr<const TrainedModel> chosen_model(Bench& bench, const Call& call) {
  if (!call.query.contains("model")) return nullptr;
  const int64_t id = call.parameter("model").as_integer(1, 1L << 50);
  auto model = bench.store().read([&](Database& database) { return load_model(database, id); });
  if (model == nullptr) call.parameter("model").fail(fmt::format("there is no model {}", id));
  return model;
}

Response analyse(Bench& bench, const Call& call) {
  const Upload upload(call);
  const std::shared_ptr<const TrainedModel> model = chosen_model(bench, call);
  SeriesAnalysisSettings settings{.capacity_ah = call.number("capacity_ah", kUnknown, 1e-7, 1e5),
                                  .soc_pct = call.number("soc_pct", kUnknown, 0, 100),
                                  .voltage_filter_s = call.number("voltage_filter_s", 0, 0, 10),
                                  .voltage_delay_s = call.number("voltage_delay_s", 0, -10, 10),
                                  .model = model.get()};
  settings.window_s = call.number("window_s", settings.window_s, 10, 36000);
  const Json description = upload.describe();
  Json reply = {{"file", description}, {"series", nullptr}, {"sweeps", nullptr}};
  if (description.at("kind") == "spectrum") {
    reply["sweeps"] = analyse_sweeps(upload.file, upload.options);
  } else {
    if (description.at("rows") == 0) throw InputError({upload.file.name}, "it has no samples");
    const Json& time_s = description.at("ranges").at("time_s");
    const ValueRange span_s{time_s.at("min").get<double>(), time_s.at("max").get<double>()};
    reply["series"] = analyse_series(upload.file, upload.options, span_s, settings);
  }
  return json_response(reply);
}

Response attach(Bench& bench, const Call& call) {
  const int64_t id = existing_run_id(bench, call);
  const Upload upload(call);
  const Attachment attachment{.run_id = id,
                              .file_name = upload.file.name,
                              .utc_s = bench.clock().utc_s(),
                              .time_s = call.number("time_s", kUnknown, 0, 1e12),
                              .cycle = call.number("cycle", kUnknown, 0, 1e12),
                              .soc_pct = call.number("soc_pct", kUnknown, 0, 100),
                              .temperature_c = call.number("temperature_c", kUnknown, -100, 200)};
  FileReport report;
  const std::vector<LabSpectrum> spectra = read_spectrum_file(upload.file, upload.options, &report);
  Json reply;
  bench.store().write([&](Database& database) { reply = attach_spectra(database, attachment, spectra); });
  reply["file"] = describe_file(report);
  return json_response(reply, 201);
}

}  // namespace

void add_file_routes(Api& api) {
  Bench& bench = api.bench;
  api.add("POST /files/import", Role::operator_, [&bench](const Call& call) { return import_run(bench, call); });
  api.add("POST /files/describe", Role::viewer,
          [](const Call& call) { return json_response(Upload(call).describe()); });
  api.add("POST /files/analyse", Role::operator_, [&bench](const Call& call) { return analyse(bench, call); });
  api.add("POST /files/convert", Role::viewer, convert);
  api.add("POST /runs/{id}/spectra", Role::operator_, [&bench](const Call& call) { return attach(bench, call); });
}

}  // namespace cellbench
