#include "drivers/can/can_link.h"
#include "formats/can/candump.h"

namespace cellbench {
namespace {

class ReplayLink final : public CanLink {
 public:
  ReplayLink(std::string path, const Clock& clock) : path_(std::move(path)), clock_(clock) {}

  std::string name() const override { return path_; }
  std::string trouble() const override { return log_ && !next_ ? path_ + " has ended" : ""; }
  bool send(const CanFrame& /*frame*/) override { return true; }

  void open() override {
    reading([&] { next_ = log_.emplace(path_).next(); });
    due_s_ = clock_.monotonic_s();
  }

  std::vector<CanFrame> receive() override {
    std::vector<CanFrame> frames;
    const double now_s = clock_.monotonic_s();
    while (log_ && next_ && due_s_ <= now_s && frames.size() < kMostWaitingFrames) {
      const double logged_s = next_->time_s;
      frames.emplace_back(*next_).time_s = due_s_;
      reading([&] { next_ = log_->next(); });
      // The recording computer's clock may have been set back.
      if (next_) due_s_ += std::max(0.0, next_->time_s - logged_s);
    }
    return frames;
  }

 private:
  template <class Read>
  void reading(Read&& read) {
    try {
      read();
    } catch (const InputError& error) {
      next_.reset();
      throw DeviceError(DeviceError::Kind::refused, error.what());
    }
  }

  std::string path_;
  const Clock& clock_;
  std::optional<CandumpReader> log_;
  std::optional<CanFrame> next_;
  double due_s_ = 0;  ///< Of the next frame.
};

}  // namespace

std::unique_ptr<CanLink> make_replay_link(const std::string& path, const Clock& clock) {
  // A file that is no log is reported with the rack file's other mistakes.
  CandumpReader(path).next();
  return std::make_unique<ReplayLink>(path, clock);
}

}  // namespace cellbench
