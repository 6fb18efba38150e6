#pragma once

#include "core/json.h"
#include "daemon/http/run_lookup.h"

namespace cellbench {

/// A handler that answers with `describe(database, run_id, call)`, from one view of the store.
template <class Describe>
auto reading_run(Bench& bench, Describe describe) {
  return [&bench, describe](const Call& call) {
    const int64_t id = existing_run_id(bench, call);
    return json_response(bench.store().read([&](Database& database) { return describe(database, id, call); }));
  };
}

}  // namespace cellbench
