#include "drivers/can/can_emulator.h"

#include <filesystem>
#include <utility>

#include "formats/can/slcan.h"

namespace cellbench {
namespace {

std::string json_text(std::string text) { return Node{.kind = Node::Kind::text, .text = std::move(text)}.dump(); }

uint64_t best_bits(const DbcSignal& signal, const std::vector<std::pair<const Condition*, bool>>& wishes) {
  // Each value that is named, and the next, which may be none of them.
  std::vector<uint64_t> candidates = {0};
  for (const auto& wish : wishes) {
    for (const int64_t raw : wish.first->raw_values) {
      for (const double step : {0, 1}) {
        candidates.push_back(bits_for(signal, signal.scaling.value_of(static_cast<double>(raw) + step)));
      }
    }
  }
  return std::ranges::max(candidates, {}, [&](uint64_t bits) {
    return std::ranges::count_if(wishes, [&](const auto& wish) { return wish.first->holds(bits) == wish.second; });
  });
}

}  // namespace

void Broadcast::put(const Source& source, double value) {
  put_bits(source.ref, bits_for(*source.ref.signal, source.scaling.raw_of(value)));
  if (source.valid) put(*source.valid, true);
}

void Broadcast::put_bits(const SignalRef& ref, uint64_t bits) {
  std::vector<SignalBits>& signals = signals_[ref.message];
  if (std::ranges::count(signals, ref.signal, &SignalBits::signal) == 0) signals.push_back({ref.signal, bits});
}

std::map<const DbcMessage*, std::vector<SignalBits>> Broadcast::finish() {
  for (const auto& [signal, wishes] : wishes_) put_bits(wishes[0].first->ref, best_bits(*signal, wishes));
  return std::move(signals_);
}

CanEmulator::CanEmulator(Fields& settings, const EmulatorContext& context, long bit_rate, double period_s)
    : clock_(context.clock), slot_(context.slot()), period_s_(period_s), changed_{{"replay", "null"}} {
  if (context.can_interface.empty()) {
    // The emulated adapter takes any rate, but the driver must have one to ask for.
    const Node* address = settings.optional("address");
    if (bit_rate == 0 || address == nullptr || !is_serial_address(*address)) changed_["bit_rate"] = "500000";
    return;
  }
  for (const char* serial : {"baud", "parity", "stop_bits", "timeout_s", "gap_s", "data_bit_rate"}) {
    changed_[serial] = "null";
  }
  changed_["address"] = json_text(context.can_interface);
  link_ = make_socketcan_link(context.can_interface, clock_, {});
  link_->open();
  is_open_ = true;
}

void CanEmulator::pin_file(const std::string& setting, const Node& name) {
  changed_[setting] = json_text(std::filesystem::absolute(name.as_path()));
}

std::vector<EmulatedPort> CanEmulator::ports() {
  if (link_) return {};
  return {{.responder = this, .always_serial = true}};
}

void CanEmulator::advance() {
  if (!link_) return;
  try {
    if (!is_open_) link_->open();
    is_open_ = true;
    for (const CanFrame& frame : link_->receive()) hear(frame);
    for (const CanFrame& frame : due_frames()) link_->send(frame);
  } catch (const DeviceError&) {
    // A real device, too, just goes on trying while its bus is down.
    is_open_ = false;
  }
}

void CanEmulator::reboot() { is_open_ = false; }

size_t CanEmulator::request_length(std::string_view pending) { return slcan_line_length(pending); }

std::string CanEmulator::answer(std::string_view request) {
  bool accepted = false;
  if (const std::optional<CanFrame> frame = parse_slcan_line(request)) {
    accepted = is_open_;
    if (accepted) hear(*frame);
  } else if (request == "C\r" || request == "O\r") {
    const bool opens = request[0] == 'O';
    accepted = std::exchange(is_open_, opens) != opens;
    // Whoever connects hears everything at once.
    due_s_.clear();
    next_due_s_ = -kUnlimited;
  } else {
    accepted = !is_open_ && request.size() == 3 && (request[0] == 'S' || request[0] == 'Y');
  }
  return {accepted ? kSlcanDone : kSlcanRefused};
}

std::string CanEmulator::unprompted() {
  std::string lines;
  if (!is_open_) return lines;
  for (const CanFrame& frame : due_frames()) lines += slcan_line(frame);
  return lines;
}

/// All the frames of a multiplexed message go out together.
std::vector<CanFrame> CanEmulator::due_frames() {
  const double now_s = clock_.monotonic_s();
  if (now_s < next_due_s_ || slot_ == nullptr) return {};
  slot_->advance_to(now_s);
  if (!slot_->cell) return {};
  Broadcast broadcast;
  speak(*slot_->cell, broadcast);
  std::vector<CanFrame> frames;
  next_due_s_ = kUnlimited;
  for (const auto& [message, signals] : broadcast.finish()) {
    double& due_s = due_s_.try_emplace(message, now_s).first->second;
    if (now_s >= due_s) {
      for (const CanFrame& frame : encode(*message, signals)) frames.push_back(frame);
      due_s = now_s + (known(message->period_s) ? message->period_s : period_s_);
    }
    next_due_s_ = std::min(next_due_s_, due_s);
  }
  return frames;
}

}  // namespace cellbench
