// A model as one JSON document: its card, its weights, and a checksum of those.
#pragma once

#include "estimators/learned/trained_model.h"

namespace cellbench {

inline constexpr size_t kMaxModelBytes = size_t{128} << 20;

/// The file without its weights, and with what training found.
nlohmann::json describe_model(const TrainedModel& trained);
std::string model_to_text(const TrainedModel& trained);
/// Throws InputError, which names `source`.
TrainedModel model_from_text(std::string_view text, const std::string& source);

}  // namespace cellbench
