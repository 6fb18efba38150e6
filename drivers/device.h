// The capabilities that an instrument can have.
//
// Every method is called from the one thread that owns the device's bus. It may block, but only for a bounded time,
// and reports failure by DeviceError. After any error but a refusal, `connect` is called again before anything else.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <stdexcept>
#include <string>

#include "core/bms.h"
#include "core/cell.h"
#include "core/set_point.h"
#include "core/spectrum.h"

namespace cellbench {

class DeviceError : public std::runtime_error {
 public:
  enum class Kind {
    timeout,
    link_lost,  ///< Also a garbled reply: nothing more on that connection can be trusted.
    not_ready,  ///< Worth trying again shortly.
    refused,    ///< The instrument understood and said no, or did something else. Trying again will not help.
  };

  DeviceError(Kind error_kind, const std::string& message) : std::runtime_error(message), kind(error_kind) {}

  Kind kind;
};

/// Whether an instrument switches itself off when the host falls silent.
enum class Watchdog {
  none,
  declared,  ///< The rack file says that it was set by hand; the driver cannot check.
  armed,     ///< The driver sets it.
};

struct CyclerInfo {
  std::string model;
  std::string serial;
  double max_voltage_v = kUnlimited;
  double max_charge_a = kUnlimited;
  double max_discharge_a = kUnlimited;
  double max_power_w = kUnlimited;
  double voltage_resolution_v = 0;
  double current_resolution_a = 0;
  double current_error_a = 0;  ///< How far a reading may be from a set point that is being followed.
  double min_sample_period_s = 0.1;
  double max_sample_period_s = kUnlimited;
  bool has_power_mode = false;  ///< Without a mode, the channel closes that loop through the current.
  bool has_resistance_mode = false;
  bool has_temperature = false;
  bool has_log = false;  ///< It can measure by its own clock, and keep the values until they are asked for.
  Watchdog watchdog = Watchdog::none;
  double declared_watchdog_s = 0;
  /// How long the output may take to follow a set point, if that is longer than a sample.
  double response_s = 0;
  bool reads_voltage_when_off = true;
  /// How long its other channels may keep the bus, as they start and stop, before this one counts as out of sight.
  double longest_turn_s = 0;
};

struct CyclerReading {
  double voltage_v = kUnknown;
  double current_a = kUnknown;
  double temperature_c = kUnknown;
  bool output_on = false;
  bool lost_power = false;  ///< Its own mains failed, which is an outage to resume from rather than an alarm.
  std::string alarm;        ///< The instrument's own complaint, if it has one.
};

/// One measurement by a meter, or from a cycler's log. A meter's may hold only one of the two.
struct MeterValue {
  double time_s = 0;  ///< On the monotonic clock: when it arrived, or was logged.
  double voltage_v = kUnknown;
  double current_a = kUnknown;
};

/// The cell in a simulated channel, which has no operator to put it there.
class CellHolder {
 public:
  virtual ~CellHolder() = default;
  /// Puts in a new, half-full cell, unless the one there has this type and the same `identity`, and that is not empty.
  virtual void load(const CellType& type, const std::string& identity) = 0;
  /// Gives JSON.
  virtual std::string save() = 0;
  virtual void restore(const nlohmann::json& saved) = 0;
};

class Cycler {
 public:
  virtual ~Cycler() = default;
  /// What is known so far: ratings may come only with `connect`. It does no I/O.
  virtual CyclerInfo info() const = 0;
  /// Opens a fresh connection and reads identity and ratings. It changes nothing on the instrument.
  virtual void connect() = 0;
  virtual CyclerReading read() = 0;
  /// Takes control, and programs the instrument's own protections and its watchdog. The output is off.
  virtual void arm(const Limits& limits, double watchdog_s) = 0;
  /// Switches on if need be, and verifies. Only after `arm`, and never with Mode::off or a mode that it lacks.
  /// It is called when the set point changes: a watchdog that only commands feed is for `read` to feed.
  virtual void apply(const SetPoint& set_point) = 0;
  /// Returns only when a read-back shows the output off. It needs no `arm`, and may be repeated.
  virtual void switch_off() = 0;

  /// Only with `has_log`. Empties the log, then logs every `period_s` from `first_s` on the monotonic clock. An
  /// unlimited period ends that.
  virtual void start_log(double /*first_s*/, double /*period_s*/) {}
  /// Takes what was logged before `until_s`, oldest first. It does no I/O: fetching the log is for `read`.
  virtual std::vector<MeterValue> take_log(double /*until_s*/) { return {}; }

  virtual CellHolder* simulated_cell() { return nullptr; }
};

struct ChamberInfo {
  std::string model;
  double min_c = -kUnlimited;
  double max_c = kUnlimited;
};

struct ChamberReading {
  double air_c = kUnknown;
  double set_point_c = kUnknown;  ///< Unknown while it is not controlling.
  std::string alarm;
};

class Chamber {
 public:
  virtual ~Chamber() = default;
  virtual ChamberInfo info() const = 0;
  /// Changes nothing on the instrument.
  virtual void connect() = 0;
  virtual ChamberReading read() = 0;
  /// Starts the chamber if need be, and verifies.
  virtual void set_temperature(double target_c) = 0;
  /// Stops heating and cooling, and verifies.
  virtual void switch_off() = 0;
};

class Thermometer {
 public:
  virtual ~Thermometer() = default;
  virtual void connect() = 0;
  virtual double read_c() = 0;
};

class EisMeter {
 public:
  struct Info {
    double min_hz = 0;
    double max_hz = kUnlimited;
    double max_amplitude_a = kUnlimited;
    double max_voltage_v = kUnlimited;
  };

  virtual ~EisMeter() = default;
  virtual Info info() const = 0;
  /// Connects afresh and gives the model. It changes nothing on the instrument.
  virtual std::string identify() = 0;
  /// Connects if need be, and returns as soon as the sweep is under way.
  virtual void start(const SweepRequest& request) = 0;
  /// Nothing while the sweep lasts. It does not wait for a point.
  virtual std::optional<Spectrum> poll() = 0;
  /// Ends any sweep and leaves the output off.
  virtual void abort() = 0;
};

/// One way of a multiplexer, between an EIS meter and a cell.
class Relay {
 public:
  virtual ~Relay() = default;
  /// Connects if need be, and verifies.
  virtual void set_closed(bool closed) = 0;
  /// Connects if need be, and changes nothing.
  virtual bool is_closed() = 0;
};

/// A battery management system, which talks without being asked. No method waits for it.
class Bms {
 public:
  virtual ~Bms() = default;
  /// Which parts of a reading it supplies: those are zero, and the others unknown or empty. It does no I/O.
  virtual BmsReading shape() const = 0;
  /// Sends nothing.
  virtual void connect() = 0;
  /// Takes in what has arrived, and gives the latest of everything. Sends nothing.
  virtual BmsReading read() = 0;
  /// Sends those of the periodic frames for this demand that are due.
  virtual void transmit(BmsDemand demand) = 0;
};

/// A source of voltage, current or both, beside the cycler's own.
class Meter {
 public:
  struct Info {
    bool has_voltage = false;
    bool has_current = false;
  };

  virtual ~Meter() = default;
  virtual Info info() const = 0;
  virtual void connect() = 0;
  /// All that it has measured since the last call, oldest first. It does not wait for more.
  virtual std::vector<MeterValue> read() = 0;
};

/// What a capability is asked for with.
struct Binding {
  std::string port;  ///< What follows the dot in "device.port".
  std::string channel;
  std::string chamber;  ///< The device that the channel's cell sits in, if any.
  bool through_relay = false;
};

/// An instrument. Each accessor gives null if it lacks the capability or the port, and does no I/O.
class Device {
 public:
  virtual ~Device() = default;
  /// Devices with the same bus share a thread.
  virtual std::string bus() const = 0;
  /// The same for two entries of a rack file that reach the same instrument.
  virtual std::string identity() const { return bus(); }
  virtual bool simulated() const { return false; }
  /// What people should know for as long as it is in use, such as a flaw in one of its files.
  virtual std::vector<std::string> warnings() const { return {}; }

  virtual Cycler* cycler(const Binding& /*binding*/) { return nullptr; }
  virtual Chamber* chamber() { return nullptr; }
  virtual Thermometer* thermometer(const Binding& /*binding*/) { return nullptr; }
  virtual EisMeter* eis_meter(const Binding& /*binding*/) { return nullptr; }
  virtual Relay* relay(const Binding& /*binding*/) { return nullptr; }
  virtual Bms* bms(const Binding& /*binding*/) { return nullptr; }
  virtual Meter* meter(const Binding& /*binding*/) { return nullptr; }
};

}  // namespace cellbench
