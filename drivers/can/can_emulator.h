#pragma once

#include "drivers/can/can_link.h"
#include "drivers/can/signals.h"
#include "drivers/emulation/emulator.h"

namespace cellbench {

/// What an emulated device has to say, by message. A signal that is put twice keeps its first value.
class Broadcast {
 public:
  void put(const Source& source, double value);
  void put(const Condition& condition, bool holds) { wishes_[condition.ref.signal].emplace_back(&condition, holds); }
  /// Gives each signal that conditions are about the value that suits most of them.
  std::map<const DbcMessage*, std::vector<SignalBits>> finish();

 private:
  void put_bits(const SignalRef& ref, uint64_t bits);

  std::map<const DbcMessage*, std::vector<SignalBits>> signals_;
  std::map<const DbcSignal*, std::vector<std::pair<const Condition*, bool>>> wishes_;
};

/// A device that sends each of its messages in its own rhythm: on a SocketCAN interface if the context has one, and
/// else behind an SLCAN adapter.
class CanEmulator : public Emulator, private Responder {
 public:
  std::vector<EmulatedPort> ports() override;
  std::map<std::string, std::string> changed_settings() const override { return changed_; }
  void advance() override;
  /// The adapter restarts with the device, and so is closed.
  void reboot() override;

 protected:
  /// `period_s` is for messages that the DBC gives none.
  CanEmulator(Fields& settings, const EmulatorContext& context, long bit_rate, double period_s);

  /// The entry may be written down in another folder, from which a relative name would not find the file.
  void pin_file(const std::string& setting, const Node& name);
  virtual void speak(const CellModel& pack, Broadcast& broadcast) = 0;
  virtual void hear(const CanFrame& /*frame*/) {}

 private:
  size_t request_length(std::string_view pending) override;
  std::string answer(std::string_view request) override;
  std::string unprompted() override;
  std::vector<CanFrame> due_frames();

  const Clock& clock_;
  SimSlot* slot_;
  double period_s_;
  std::map<std::string, std::string> changed_;
  std::unique_ptr<CanLink> link_;  ///< Null behind an adapter.
  bool is_open_ = false;           ///< The link or the adapter.
  std::map<const DbcMessage*, double> due_s_;
  double next_due_s_ = -kUnlimited;
};

}  // namespace cellbench
