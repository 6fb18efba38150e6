#pragma once

#include "drivers/links/link_settings.h"
#include "formats/can/frame.h"

namespace cellbench {

/// No link holds or gives more frames than this at once. A second of a full bus is fewer.
inline constexpr size_t kMostWaitingFrames = 20'000;

/// One device's way to a CAN bus. Failures are DeviceErrors, after which it is opened again.
class CanLink {
 public:
  virtual ~CanLink() = default;
  /// Also the name of its bus.
  virtual std::string name() const = 0;
  /// Puts no frame on the bus.
  virtual void open() = 0;
  /// The frames that have come, oldest first, each with its time on the monotonic clock. It never waits.
  virtual std::vector<CanFrame> receive() = 0;
  /// False if there is no room for the frame just now.
  virtual bool send(const CanFrame& frame) = 0;
  /// What is known to keep frames away, if anything is.
  virtual std::string trouble() const { return {}; }
};

/// What a device asks of its link.
struct CanNeeds {
  std::vector<CanId> ids;  ///< Frames with other ids may be left out. Empty for all frames.
  long bit_rate = 0;       ///< In bit/s; 0 if it is not known.
};

long read_bit_rate(const Node* node);

/// The link that an entry's "address" or "replay" names. It does no I/O on the bus. Throws InputError.
std::unique_ptr<CanLink> read_can_link(Fields& settings, const DeviceContext& context, CanNeeds needs);

std::unique_ptr<CanLink> make_socketcan_link(const std::string& interface, const Clock& clock, CanNeeds needs);
/// Links to the same serial port share one adapter.
std::unique_ptr<CanLink> make_slcan_link(Fields& settings, const DeviceContext& context, long bit_rate);
/// Plays a candump log at its own pace, from each `open`. What is sent goes nowhere.
std::unique_ptr<CanLink> make_replay_link(const std::string& path, const Clock& clock);

}  // namespace cellbench
