// Heavy, like core/json.h: for source files only.
#pragma once

#include "core/json.h"
#include "estimators/learned/float_text.h"
#include "estimators/learned/method.h"

namespace cellbench {

inline void to_json(Json& saved, const Observation& observation) {
  saved = {observation.cycle, observation.time_s, floats_to_text(observation.values)};
}

inline void from_json(const Json& saved, Observation& observation) {
  observation = {saved.at(0), saved.at(1), floats_from_text(saved.at(2))};
}

}  // namespace cellbench
