#include "daemon/rack/chamber_arbiter.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"

namespace cellbench {

Climate Climate::of(const Program& program) {
  Climate climate{program.bounds.min_temperature_c, program.bounds.max_temperature_c};
  for (const Instruction& instruction : program.instructions) {
    if (instruction.op != Instruction::Op::set_temperature) continue;
    const std::optional<double> wish_c = instruction.value.constant_value();
    climate.coldest_wish_c = std::min(climate.coldest_wish_c, wish_c.value_or(climate.min_c));
    climate.hottest_wish_c = std::max(climate.hottest_wish_c, wish_c.value_or(climate.max_c));
  }
  return climate;
}

std::string ChamberArbiter::objection_to(const Climate& climate) const {
  for (const auto& [channel, occupant] : occupants_) {
    if (!climate.bears(occupant.climate) || !occupant.climate.bears(climate)) {
      return fmt::format("the run on {} to end: one of the two cells cannot bear the other's temperatures", channel);
    }
  }
  return {};
}

std::vector<std::string> ChamberArbiter::occupants() const {
  std::vector<std::string> names;
  names.reserve(occupants_.size());
  for (const Entry& entry : occupants_) names.push_back(entry.first);
  return names;
}

bool ChamberArbiter::wants_other(const Occupant& occupant) const {
  return occupant.active && known(occupant.wanted_c) && !(std::abs(occupant.wanted_c - target_c_) < 0.05);
}

const ChamberArbiter::Entry* ChamberArbiter::forbids(double chamber_c) const {
  for (const Entry& entry : occupants_) {
    if (chamber_c < entry.second.climate.min_c || chamber_c > entry.second.climate.max_c) return &entry;
  }
  return nullptr;
}

const ChamberArbiter::Entry* ChamberArbiter::longest_waiting_rival() const {
  const Entry* rival = nullptr;
  for (const Entry& entry : occupants_) {
    if (!wants_other(entry.second) || forbids(entry.second.wanted_c) != nullptr) continue;
    if (rival == nullptr || entry.second.waiting_since_s < rival->second.waiting_since_s) rival = &entry;
  }
  return rival;
}

bool ChamberArbiter::turn_is_over(double now_s) const {
  const auto uses_target = [&](const Entry& e) {
    return e.second.active && known(e.second.wanted_c) && !wants_other(e.second);
  };
  return now_s - turn_start_s_ >= turn_s_ || std::none_of(occupants_.begin(), occupants_.end(), uses_target);
}

const ChamberArbiter::Entry* ChamberArbiter::holds_up_change() const {
  for (const Entry& entry : occupants_) {
    const Occupant& o = entry.second;
    if (o.in_step || o.entitled || (o.acclimatised && o.mid_checkpoint)) return &entry;
  }
  return nullptr;
}

std::string ChamberArbiter::request(const std::string& channel, const Needs& needs, double now_s, double steady_s) {
  Occupant& self = occupants_.at(channel);
  self.active = true;
  self.in_step = false;
  self.wanted_c = needs.chamber_c;
  self.mid_checkpoint = needs.mid_checkpoint;
  if (!known(self.waiting_since_s)) self.waiting_since_s = now_s;
  if (wants_other(self)) self.acclimatised = self.entitled = false;

  const Entry* rival = longest_waiting_rival();
  bool closing = rival != nullptr && turn_is_over(now_s);
  if (closing && holds_up_change() == nullptr) {
    target_c_ = rival->second.wanted_c;
    turn_start_s_ = kUnknown;
    for (Entry& entry : occupants_) {
      entry.second.acclimatised = false;
      entry.second.entitled = entry.second.active && !wants_other(entry.second);
    }
    closing = false;
    steady_s = -1;
  }

  if (wants_other(self)) {
    if (const Entry* frail = forbids(self.wanted_c)) {
      return fmt::format("the run on {} to end: its cell cannot be at {:g} °C", frail->first, self.wanted_c);
    }
    const Entry* busy = holds_up_change();
    return fmt::format("its turn at {:g} °C{}", self.wanted_c,
                       busy != nullptr ? ": " + busy->first + " is using the chamber" : "");
  }
  if (closing && !self.entitled && !(self.acclimatised && self.mid_checkpoint)) {
    return fmt::format("its next turn: the chamber goes to {:g} °C for {}", rival->second.wanted_c, rival->first);
  }
  if (known(target_c_) && !self.acclimatised) {
    if (steady_s < 0) return fmt::format("the chamber to reach {:g} °C", target_c_);
    if (known(self.wanted_c) && steady_s < needs.settled_s) {
      return fmt::format("a soak of {} at {:g} °C", describe_duration(needs.settled_s), target_c_);
    }
  }
  if (!known(turn_start_s_)) turn_start_s_ = now_s;
  self.in_step = self.acclimatised = true;
  self.entitled = false;
  self.waiting_since_s = kUnknown;
  return {};
}

void ChamberArbiter::step_back(const std::string& channel) {
  const auto found = occupants_.find(channel);
  if (found != occupants_.end()) found->second = {found->second.climate};
}

bool ChamberArbiter::reclaim(const std::string& channel, double chamber_c, double now_s) {
  if (std::abs(chamber_c - target_c_) >= 0.05) return false;
  if (known(chamber_c)) target_c_ = chamber_c;
  turn_start_s_ = now_s;
  Occupant& self = occupants_.at(channel);
  self.active = self.in_step = self.acclimatised = true;
  self.wanted_c = chamber_c;
  return true;
}

void ChamberArbiter::suggest(double chamber_c) {
  const auto active = [](const Entry& entry) { return entry.second.active; };
  if (std::none_of(occupants_.begin(), occupants_.end(), active) && forbids(chamber_c) == nullptr)
    target_c_ = chamber_c;
}

}  // namespace cellbench
