#pragma once

#include <functional>
#include <memory>

#include "core/document.h"
#include "protocols/program.h"

namespace cellbench {

inline constexpr size_t kMaxInstructions = 20000;
inline constexpr int kMaxBlockDepth = 20;

/// What the channel that is to run a protocol can do.
struct ChannelAbilities {
  Limits limits;  ///< The rack's trip limits.
  double max_voltage_v = kUnlimited;
  double max_charge_a = kUnlimited;
  double max_discharge_a = kUnlimited;
  double max_power_w = kUnlimited;
  double min_sample_period_s = 0.001;
  double min_record_period_s = kUnlimited;  ///< If a meter gives samples between the cycler's own.
  double response_s = 0;
  bool has_temperature = true;
  bool has_bms = false;
  bool has_cell_voltages = false;

  bool has_chamber = true;
  double min_chamber_c = -kUnlimited;
  double max_chamber_c = kUnlimited;

  bool has_eis_meter = true;
  double min_eis_hz = 0;
  double max_eis_hz = kUnlimited;
  double max_eis_amplitude_a = kUnlimited;
  double max_eis_voltage_v = kUnlimited;

  std::vector<std::string> outside_signals;  ///< Such as "estimate.dwt".

  double fastest_record_s() const { return std::min(min_sample_period_s, min_record_period_s); }
};

enum class FileKind { document, trace };

struct Environment {
  CellType cell;
  ChannelAbilities channel;
  Node parameters;                                ///< An object of values given at start, or null.
  std::map<std::string, std::string> kept_files;  ///< Program::files from an earlier compilation.
  /// Fetches a file that the protocol names and does not hold under "files". Left empty, such a name is an error.
  /// A trace comes as an object of equally long lists: time_s, and speed_kmh, grade_pct or power_w.
  std::function<Node(const std::string& name, FileKind kind, const Place& place)> load_file;
};

/// Checks a protocol against a cell and a channel. Throws one InputError with everything that is wrong.
std::shared_ptr<const Program> compile_protocol(const Node& protocol, const Environment& environment);

}  // namespace cellbench
