#pragma once

#include <map>

#include "daemon/fleet/mqtt_link.h"
#include "daemon/store/database.h"

namespace cellbench {

/// How far the stored records have been published. The database is itself the queue, so an outage of any length costs
/// neither memory nor disk. A message has the same `id` each time that it is made.
class MqttBacklog {
 public:
  /// From where `save` left off. The first time, that is the whole log, and the runs that are not over.
  static MqttBacklog restore(Database& database, double utc_s);
  /// For `Batch::states`.
  std::pair<std::string, std::string> save() const;

  /// Moves past the next messages, of which there are at most `most`. Events come first, and samples last.
  std::vector<MqttMessage> take(Database& database, const MqttSettings& settings, size_t most);

  struct RunPosition {
    int64_t checkpoints = 0;  ///< A count, since one that is attached has a number out of turn.
    int64_t estimate = 0;
    int64_t next_sample = 0;
    double next_time_s = 0;
  };

 private:
  void follow_new_runs(Database& database);

  double since_utc_s_ = 0;
  int64_t event_ = 0;
  int64_t newest_run_ = 0;
  std::map<int64_t, RunPosition> runs_;
};

}  // namespace cellbench
