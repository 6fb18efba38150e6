#pragma once

#include <map>

#include "core/document.h"
#include "core/limits.h"
#include "core/sensor_lag.h"
#include "daemon/alerts/settings.h"
#include "daemon/fleet/settings.h"
#include "daemon/safety/recovery.h"
#include "daemon/store/journal.h"

namespace cellbench {

/// "device" or "device.port" in a rack file.
struct PortName {
  std::string device;  ///< Empty if the channel has none.
  std::string port;
  Place place;

  explicit operator bool() const { return !device.empty(); }
};

/// Where a channel takes its voltage or its current from, if not from its cycler.
struct MeasureSettings {
  PortName source;
  double gain = 1;
  double offset = 0;  ///< Added after the gain, in V or A.
  double lag_s = 0;   ///< How old a value is when it arrives.

  double corrected(double value) const { return gain * value + offset; }
};

struct ChannelConfig {
  std::string name;
  PortName cycler;
  PortName chamber;
  PortName thermometer;
  PortName eis_meter;
  PortName multiplexer;
  PortName bms;
  MeasureSettings voltage_meter;
  MeasureSettings current_meter;
  SensorLag voltage_lag;                      ///< For online impedance.
  double meter_period_s = kUnlimited;         ///< How often those give a value.
  double signal_period_s = 5;                 ///< How often the BMS and the extra thermometers are recorded.
  std::map<std::string, PortName> auxiliary;  ///< More thermometers, by their names in expressions.
  Limits limits;
  double sample_period_s = 0.1;  ///< Faster if a step records faster; slower if the instrument is.
  bool requires_temperature = false;

  /// All that it is wired to.
  std::vector<const PortName*> ports() const;
};

struct ChamberSettings {
  double tolerance_c = 1;
  double approach_s = 1200;  ///< The air must get nearer to its target within every such stretch.
  double turn_s = 86400;     ///< How long a temperature is kept while another run wants a different one.
};

struct HealthSettings {
  double disagreement_pct = 3;  ///< Of the rated capacity: estimators that differ by more raise an alarm.
  bool checkpoint_on_disagreement = false;
};

struct RackConfig {
  std::string name;
  std::map<std::string, Node> devices;
  std::vector<ChannelConfig> channels;
  std::map<std::string, ChamberSettings> chambers;
  RecoverySettings recovery;
  StorageSettings storage;
  AlertSettings alerts;
  MqttSettings mqtt;
  HealthSettings health;
  bool emulated = false;  ///< Its instruments are played by `cellbench emulate`, so its runs are marked simulated.
};

/// Throws one InputError with everything that is wrong. What the devices make of their settings is not checked here.
RackConfig read_rack(const Node& document);

}  // namespace cellbench
