// What Maccor and Arbin have in common: many channels behind one connection to the tester's PC.
#pragma once

#include <map>

#include "drivers/testers/leg.h"

namespace cellbench {

/// A stop, a reset and a start, each of which may take seconds.
inline constexpr double kLongestTurnS = 10;

/// The channel that a port names, counted from 0 as on the wire. Ports count from 1, as on the tester's screen.
std::optional<int> channel_index(const std::string& port);

class Tester : public Device {
 public:
  std::string bus() const override { return stream_.name(); }
  Cycler* cycler(const Binding& binding) override;
  std::vector<std::string> warnings() const override;

  const Clock& clock() const { return *stream_.settings().clock; }
  CyclerInfo info() const;
  double min_voltage_v() const { return min_voltage_v_; }

  /// Afresh, and refuses if the tester has no such channel.
  void connect(int index);
  /// Opened again if a failure has closed it, so that one channel's bad reply is no outage for the others.
  Stream& stream();
  /// For refusals: it does no I/O.
  const Stream& link() const { return stream_; }
  /// How often the connection has had to be opened after a failure.
  long breaks() const { return breaks_; }

  /// Runs a command that changes an output. Whether their spacing is per channel is not known, so all share it.
  template <class Command>
  auto spaced(Command&& command) {
    clock().wait_until(next_output_s_);
    // Also before it, in case it fails after the tester has taken it.
    next_output_s_ = clock().monotonic_s() + spacing_s_;
    auto result = command();
    next_output_s_ = clock().monotonic_s() + spacing_s_;
    return result;
  }

 protected:
  struct Greeting {
    std::string serial;
    long channels = 0;
  };

  /// Reads what `read_link` reads, "serial", "min_voltage_v", "max_voltage_v" and "current_error_a".
  Tester(Fields& settings, const DeviceContext& context, const LinkDefaults& defaults, double spacing_s,
         double max_current_a);

  /// The first exchange on a new connection. It changes nothing on any channel.
  virtual Greeting greet() = 0;
  virtual std::unique_ptr<Cycler> make_channel(int index) = 0;

  CyclerInfo info_;

 private:
  void open();

  Stream stream_;
  std::string expected_serial_;
  double min_voltage_v_;
  double spacing_s_;
  double next_output_s_ = 0;
  long channel_count_ = 0;
  long breaks_ = 0;
  std::map<int, std::unique_ptr<Cycler>> channels_;
};

/// One channel, whose power stage works in one direction at a time.
class TesterChannel : public Cycler {
 public:
  CyclerInfo info() const final { return tester_.info(); }
  void connect() final;
  CyclerReading read() final;
  void apply(const SetPoint& set_point) final;
  void switch_off() final;

 protected:
  TesterChannel(Tester& tester, int index) : index_(index), tester_(tester) {}

  virtual CyclerReading status() = 0;
  /// Starts a test that carries no current yet, and verifies.
  virtual void start() = 0;
  virtual void send(const Leg& leg) = 0;
  /// Called with each reading while `leg` stands.
  virtual void keep_alive(const Leg& /*leg*/) {}
  /// Asks for the test to end. Gives the tester's objection, if it has one.
  virtual std::string ask_to_stop() = 0;

  /// False if `reached` is still not true after the longest time that a channel may take.
  bool await(const std::function<bool()>& reached) const;
  [[noreturn]] void refuse(const std::string& what) const;

  const int index_;

 private:
  void change_to(const Leg& leg);

  Tester& tester_;
  SetPoint set_point_;
  std::optional<Leg> leg_;  ///< Set while a test of ours runs.
  double settled_at_s_ = 0;
  long breaks_seen_ = 0;
};

}  // namespace cellbench
