#pragma once

#include <functional>

#include "drivers/links/link_settings.h"

namespace cellbench {

/// Bytes to and from one instrument, over TCP or a serial port, with its pauses kept. Failures are DeviceErrors.
/// Any failure but a refusal closes it, because a late reply would be taken for the answer to the next request.
class Stream {
 public:
  /// The length of the whole message that `pending` starts with, or 0 if more must come.
  using Framing = std::function<size_t(std::string_view pending)>;

  explicit Stream(LinkSettings settings);
  ~Stream();

  /// Afresh. A serial port keeps no connection, so after a failure it is first left to fall quiet.
  void open();
  void close();
  bool is_open() const { return connection_ != nullptr; }
  const LinkSettings& settings() const { return settings_; }
  std::string name() const { return settings_.text(); }

  /// Waits out the gap, then sends. A `secret` is kept out of the wire trace.
  void send(std::string_view bytes, bool secret = false);
  /// The same for a protocol of strict turns: bytes that nobody asked for mean that it is out of step.
  void request(std::string_view bytes);
  /// A request and its reply. The first after a failure may be sent twice, so it must be harmless to repeat.
  std::string ask(std::string_view bytes, const Framing& framing);

  /// One message, within the timeout. Exceptions from `framing` pass through.
  std::string receive(const Framing& framing);
  /// One message if all of it is there already. It never waits.
  std::optional<std::string> poll(const Framing& framing);
  void discard_input();
  /// Makes the next gap this long.
  void keep_quiet(double duration_s);

  /// Closes the stream: a reply made no sense.
  [[noreturn]] void garbled(const std::string& what);
  [[noreturn]] void refuse(const std::string& what) const;

 private:
  struct Connection;

  [[noreturn]] void fail(DeviceError::Kind kind, const std::string& what);
  /// False if nothing came.
  bool take_in(double longest_wait_s);
  /// Drops all that comes until nothing has for `quiet_s`. False if it gave up.
  bool fall_quiet(double quiet_s);
  std::optional<std::string> take_message(const Framing& framing);

  LinkSettings settings_;
  std::unique_ptr<Connection> connection_;
  std::string pending_;
  double quiet_until_s_ = -kUnlimited;
  bool reply_may_come_ = false;      ///< From a failure until the next `open`.
  bool may_be_out_of_step_ = false;  ///< From a failure until the instrument has answered and then fallen quiet.
};

/// Messages that end with `end`.
Stream::Framing ending_with(std::string end);

}  // namespace cellbench
