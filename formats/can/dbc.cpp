#include "formats/can/dbc.h"

#include <cmath>

#include "formats/text_file.h"

namespace cellbench {

Scaling::Scaling(double factor, double offset) : factor_(factor), offset_(offset) {
  constexpr int kMostDecimals = 9;
  double power = 1;
  const auto becomes_whole = [&](double number) { return std::round(number * power) / power == number; };
  for (int decimals = 0; decimals <= kMostDecimals; ++decimals, power *= 10) {
    if (!becomes_whole(factor) || !becomes_whole(offset)) continue;
    factor_ = std::round(factor * power);
    offset_ = std::round(offset * power);
    divisor_ = power;
    return;
  }
}

Dbc::Dbc(std::vector<DbcMessage> messages, std::vector<std::string> warnings)
    : messages_(std::move(messages)), warnings_(std::move(warnings)) {
  for (size_t i = 0; i < messages_.size(); ++i) by_id_.emplace(messages_[i].id.flagged(), i);
}

const DbcMessage* Dbc::message_of(const CanFrame& frame) const {
  const auto found = by_id_.find(frame.id.flagged());
  return found == by_id_.end() || frame.kind != CanFrame::Kind::data ? nullptr : &messages_[found->second];
}

Dbc read_dbc(const std::string& path) { return parse_dbc(read_text_file(path, kMaxDbcBytes), path); }

}  // namespace cellbench
