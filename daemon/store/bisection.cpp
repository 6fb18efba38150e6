#include "daemon/store/bisection.h"

#include <fmt/format.h>

#include <cmath>

namespace cellbench {

int64_t key_from(Database& database, const RisingColumn& rising, int64_t run_id, double value) {
  const std::string probe = fmt::format("SELECT {0}, {1} FROM {2} WHERE run_id = ? AND {0} >= ? ORDER BY {0} LIMIT 1",
                                        rising.key, rising.column, rising.table);
  const std::string last =
      fmt::format("SELECT {0} FROM {1} WHERE run_id = ? ORDER BY {0} DESC LIMIT 1", rising.key, rising.table);
  int64_t low = 0;
  for (int64_t high = database.integer(last, run_id) + 1; low < high;) {
    const int64_t middle = low + (high - low) / 2;
    if (Rows row = database.query(probe, run_id, middle); row.next() && row.real(1) < value) {
      low = row.integer(0) + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

int64_t key_after(Database& database, const RisingColumn& rising, int64_t run_id, double value) {
  return key_from(database, rising, run_id, std::nextafter(value, HUGE_VAL));
}

}  // namespace cellbench
