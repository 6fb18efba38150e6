#pragma once

#include "daemon/http/api.h"

namespace cellbench {

/// As an object, or as text so that it may have comments.
Node protocol_from(const Node& node);
/// The body of POST /runs and POST /check.
RunRequest read_run_request(Bench& bench, const Node& body);

}  // namespace cellbench
