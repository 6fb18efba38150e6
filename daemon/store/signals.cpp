#include "daemon/store/signals.h"

#include "core/json.h"
#include "daemon/store/float_blob.h"

namespace cellbench {

void write_signals(Database& database, int64_t run_id, const std::vector<SignalRecord>& records) {
  for (const SignalRecord& record : records) {
    const std::string names = to_text(record.names);
    int64_t set = database.integer("SELECT id FROM signal_sets WHERE names = ?", names);
    if (set == 0) set = database.integer("INSERT INTO signal_sets VALUES (NULL, ?) RETURNING id", names);
    database.run("INSERT INTO signals VALUES (NULL,?,?,?,?)", run_id, record.time_s, set, blob_of(record.values));
  }
}

std::vector<std::pair<int64_t, SignalRecord>> read_signals(Database& database, int64_t run_id,
                                                           const SignalQuery& query) {
  std::vector<std::pair<int64_t, SignalRecord>> records;
  Rows rows = database.query(
      "SELECT signals.id, time_s, names, float_values FROM signals JOIN signal_sets ON signal_sets.id = set_id "
      "WHERE run_id = ? AND signals.id > ? AND time_s BETWEEN ? AND ? ORDER BY signals.id LIMIT ?",
      run_id, query.after_id, query.from_s, query.to_s, query.limit);
  while (rows.next()) {
    SignalRecord record{rows.real(1), Json::parse(rows.bytes(2)).get<std::vector<std::string>>()};
    record.values = floats_from(rows.bytes(3), record.names.size());
    records.emplace_back(rows.integer(0), std::move(record));
  }
  return records;
}

}  // namespace cellbench
