#include "estimators/learned/model_file.h"

#include <fmt/format.h>

#include "core/json.h"
#include "core/random.h"
#include "core/text.h"
#include "estimators/learned/methods.h"

namespace cellbench {

CELLBENCH_JSON(TrainingCell, name, source, run_id, run_created_utc_s, until_s, labels, strays)

namespace {

constexpr const char* kKind = "cellbench-model";
constexpr int kFormat = 1;
constexpr const char* kAdvice = "`cellbench train` writes one.";

/// Of all that decides an answer, in compact form, so that a file survives being indented.
std::string checksum_of(const Json& card, const Json& weights) {
  const std::string scale =
      fmt::format("{} {}", card.at("rated_ah").get<double>(), card.at("series_count").get<double>());
  return fmt::format("{:016x}", hash_text(scale + to_text(card.at("settings")) + to_text(weights)));
}

Json parse_model(std::string_view text, const std::string& source) {
  const auto limit_depth = [&](int depth, Json::parse_event_t, const Json&) {
    if (depth > static_cast<int>(kMaxDocumentDepth)) throw InputError({source}, "this is not a model file", kAdvice);
    return true;
  };
  Json file = Json::parse(text, limit_depth, /*allow_exceptions=*/false, /*ignore_comments=*/true);
  if (file.is_discarded()) throw InputError({source}, "this is not a model file, or it is cut off or damaged", kAdvice);
  if (!file.is_object() || file["kind"] != kKind) throw InputError({source}, "this is not a model file", kAdvice);
  if (file["format"] != kFormat) {
    throw InputError(
        {source, 0, "format"},
        fmt::format("this release reads format {}, and the model has {}", kFormat, to_text(file["format"])),
        "Use the release that wrote it, or a later one.");
  }
  return file;
}

TrainedModel read_model(const Json& file, const std::string& source) {
  ModelCard card{.estimator = file.at("estimator"),
                 .cell = file.at("cell"),
                 .rated_ah = file.at("rated_ah"),
                 .series_count = file.at("series_count"),
                 .created_utc_s = file.at("created_utc_s"),
                 .software_version = file.at("software_version"),
                 .training = file.at("training"),
                 .soh_range = file.at("soh_range"),
                 .input_ranges = file.at("input_ranges")};
  const Method* method = find_method(card.estimator);
  if (method == nullptr) {
    throw InputError({source, 0, "estimator"}, fmt::format("there is no estimator \"{}\"", card.estimator),
                     suggest(card.estimator, method_names()));
  }
  if (!(card.rated_ah > 0 && card.series_count >= 1)) throw std::runtime_error("its cell's rating is impossible");
  const Node settings = parse_document(to_text(file.at("settings")), source + ", its settings");
  card.settings = MethodSettings(method->settings(), &settings);
  if (file.at("checksum") != checksum_of(file, file.at("weights")))
    throw std::runtime_error("its checksum does not match");
  std::unique_ptr<Model> model = method->load(file["weights"], card.settings);
  return {*method, std::move(card), std::move(model)};
}

}  // namespace

Json describe_model(const TrainedModel& trained) {
  const ModelCard& card = trained.card();
  return {{"kind", kKind},
          {"format", kFormat},
          {"estimator", card.estimator},
          {"cell", card.cell},
          {"rated_ah", card.rated_ah},
          {"series_count", card.series_count},
          {"settings", card.settings.values()},
          {"created_utc_s", card.created_utc_s},
          {"software_version", card.software_version},
          {"training", card.training},
          {"soh_range", card.soh_range},
          {"input_ranges", card.input_ranges},
          {"summary", trained.model().summary()}};
}

std::string model_to_text(const TrainedModel& trained) {
  const Json weights = trained.model().save();
  Json card = describe_model(trained);
  card["checksum"] = checksum_of(card, weights);
  // The card is indented for people, and the weights follow on one line.
  std::string text = to_text(card, 2);
  text.resize(text.rfind('\n'));
  return text + ",\n  \"weights\": " + to_text(weights) + "\n}\n";
}

TrainedModel model_from_text(std::string_view text, const std::string& source) {
  const Json file = parse_model(text, source);
  try {
    return read_model(file, source);
  } catch (const InputError& error) {
    if (!error.problems().front().place.source.empty()) throw;
    throw InputError({source}, "the model is damaged: " + error.problems().front().cause);
  } catch (const std::exception& error) {
    const std::string_view cause = error.what();
    const size_t start = cause.starts_with("[json") ? cause.find("] ") + 2 : 0;
    throw InputError({source}, fmt::format("the model is damaged: {}", cause.substr(start)), "Train it again.");
  }
}

}  // namespace cellbench
