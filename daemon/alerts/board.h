#pragma once

#include <map>
#include <optional>

#include "daemon/alerts/settings.h"
#include "daemon/store/store.h"

namespace cellbench {

/// The alert settings as they stand, and how sending is going. For any thread. Servers come from the rack file alone.
class AlertBoard {
 public:
  AlertBoard(AlertSettings from_rack, Store& store);

  /// Never waits for the disk.
  AlertSettings settings() const;
  /// Stores them. Nothing goes back to the rack file's.
  void set_recipients(const std::optional<std::vector<std::string>>& recipients);
  /// `error` is empty if the alarm was taken.
  void note_attempt(const std::string& target, const std::string& error, double utc_s);

  nlohmann::json describe() const;

 private:
  struct Attempts {
    std::string error;
    std::optional<double> last_sent_utc_s;
  };

  const AlertSettings from_rack_;
  Store& store_;
  std::mutex change_mutex_;
  mutable std::mutex mutex_;
  std::optional<std::vector<std::string>> recipients_;
  std::map<std::string, Attempts> attempts_;
};

}  // namespace cellbench
