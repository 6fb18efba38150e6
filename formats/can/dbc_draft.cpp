#include "formats/can/dbc_draft.h"

#include <fmt/format.h>

#include <bitset>
#include <set>

#include "core/errors.h"

namespace cellbench {
namespace {

using Bits = std::bitset<8 * kMaxCanBytes>;

/// Without SG_MUL_VAL_, "m3" refers to the one selector that is itself always there.
void link_to_plain_selector(std::vector<SignalDraft>& drafts) {
  std::vector<size_t> roots;
  for (size_t i = 0; i < drafts.size(); ++i) {
    if (drafts[i].is_selector && drafts[i].signal.selected_by.empty()) roots.push_back(i);
  }
  for (SignalDraft& draft : drafts) {
    if (draft.signal.selected_by.empty() || draft.signal.selector) continue;
    if (roots.size() == 1) {
      draft.signal.selector = roots[0];
    } else if (draft.flaw.empty()) {
      draft.flaw = roots.empty() ? "its message has no selector" : "no SG_MUL_VAL_ says which selector it follows";
    }
  }
}

std::string flaw_in_chain(const std::vector<SignalDraft>& drafts, size_t at) {
  for (size_t depth = 0; depth <= kMaxDbcSelectorDepth; ++depth) {
    if (!drafts[at].flaw.empty()) return depth == 0 ? drafts[at].flaw : "its selector is left out";
    const std::optional<size_t> selector = drafts[at].signal.selector;
    if (!selector) return {};
    at = *selector;
  }
  return fmt::format("its selectors form a circle, or a chain of more than {}", kMaxDbcSelectorDepth);
}

Bits bits_of(const DbcSignal& signal) {
  Bits bits;
  for (unsigned i = signal.bits_before(); i < signal.bits_before() + signal.size_bits; ++i) {
    bits.set(signal.big_endian ? i ^ 7U : i);
  }
  return bits;
}

/// An overlap is looked for among the signals that are always there, and those that one selector value brings.
void check_layout(const DbcMessage& message, DbcWarnings& warnings) {
  Bits always;
  std::map<std::pair<size_t, uint64_t>, Bits> pages;
  for (const bool multiplexed : {false, true}) {
    for (const DbcSignal& signal : message.signals) {
      if (signal.selector.has_value() != multiplexed) continue;
      if (signal.needed_bytes() > message.size_bytes) {
        warnings.add(signal.line, fmt::format("signal {} reaches past the {} bytes of {}", signal.name,
                                              message.size_bytes, message.name));
      }
      Bits& taken = signal.selector ? pages[{*signal.selector, signal.selected_by[0].low}] : always;
      const Bits bits = bits_of(signal);
      if (((taken | always) & bits).any()) warnings.add(signal.line, "signal " + signal.name + " overlaps another");
      taken |= bits;
    }
  }
}

void make_names_distinct(DbcMessage& message, DbcWarnings& warnings) {
  std::set<std::string> taken;
  for (const DbcSignal& signal : message.signals) taken.insert(signal.name);
  std::map<std::string, int> counts;
  for (DbcSignal& signal : message.signals) {
    int& count = counts[signal.name];
    if (++count == 1) continue;
    while (taken.contains(fmt::format("{}_{}", signal.name, count))) ++count;
    const std::string name = *taken.insert(fmt::format("{}_{}", signal.name, count)).first;
    warnings.add(signal.line,
                 fmt::format("{} has a signal {} already: this one is {}", message.name, signal.name, name));
    signal.name = name;
  }
}

}  // namespace

void DbcWarnings::add(long line, const std::string& cause) {
  if (++count_ <= kMaxDbcWarnings) kept_.push_back(Problem{{source_, line}, cause}.describe());
}

std::vector<std::string> DbcWarnings::list() const {
  std::vector<std::string> all = kept_;
  if (count_ > kept_.size()) all.push_back(fmt::format("{}: {} more flaws", source_, count_ - kept_.size()));
  return all;
}

DbcMessage finish_message(MessageDraft draft, DbcWarnings& warnings) {
  link_to_plain_selector(draft.signals);
  DbcMessage message = std::move(draft.message);
  std::vector<size_t> new_positions;
  for (size_t i = 0; i < draft.signals.size(); ++i) {
    const SignalDraft& own = draft.signals[i];
    new_positions.push_back(message.signals.size());
    if (const std::string flaw = flaw_in_chain(draft.signals, i); !flaw.empty()) {
      warnings.add(own.signal.line, "signal " + own.signal.name + " is left out: " + flaw);
      continue;
    }
    message.signals.push_back(own.signal);
    if (!own.long_name.empty()) message.signals.back().name = own.long_name;
  }
  for (DbcSignal& signal : message.signals) {
    if (signal.selector) signal.selector = new_positions[*signal.selector];
  }
  make_names_distinct(message, warnings);
  check_layout(message, warnings);
  return message;
}

}  // namespace cellbench
