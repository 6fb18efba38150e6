#include <fmt/format.h>

#include <set>

#include "core/errors.h"
#include "formats/can/dbc_draft.h"
#include "formats/can/dbc_statement.h"

namespace cellbench {
namespace {

using Type = DbcSignal::Type;

/// A name that an attribute gives obeys the same rules as any other, so none needs escaping in JSON.
std::string long_name(DbcStatement& in) {
  const std::string text = in.quoted("the name");
  DbcStatement words(text, in.line(), true);
  std::string name(words.word("the name"));
  if (!words.at_end()) throw DbcFlaw("a name holds only letters, digits and underscores");
  return name;
}

/// "M", "m3" or "m3M".
void read_multiplexing(std::string_view mark, SignalDraft& draft) {
  DbcStatement in(mark, 0, true);
  if (in.accept('m')) {
    const uint64_t value = in.whole_number("the selector's value");
    draft.signal.selected_by = {{value, value}};
  }
  draft.is_selector = in.accept('M');
  if (!in.at_end()) throw DbcFlaw("M, m0 or m0M is expected at " + std::string(mark));
}

/// The range is not read: real ones are often wrong, so nothing is clamped to it.
void read_layout(DbcStatement& in, DbcSignal& signal) {
  in.expect(':');
  const uint64_t start_bit = in.whole_number("the start bit");
  in.expect('|');
  const uint64_t size_bits = in.whole_number("the number of bits");
  if (size_bits < 1 || size_bits > 64) throw DbcFlaw("a signal has 1 to 64 bits");
  in.expect('@');
  signal.big_endian = in.accept('0');
  if (!signal.big_endian && !in.accept('1')) throw DbcFlaw("the byte order is 0 or 1");
  signal.start_bit = static_cast<unsigned>(std::min<uint64_t>(start_bit, 8 * kMaxCanBytes));
  signal.size_bits = static_cast<unsigned>(size_bits);
  if (signal.needed_bytes() > kMaxCanBytes) throw DbcFlaw("it reaches past the longest frame");
  signal.type = in.accept('-') ? Type::signed_integer : Type::unsigned_integer;
  if (signal.type == Type::unsigned_integer) in.expect('+');
  in.expect('(');
  const double factor = in.number("the factor");
  in.expect(',');
  signal.scaling = Scaling(factor, in.number("the offset"));
  in.expect(')');
  in.skip_to('"');
  if (!in.at_end()) signal.unit = in.quoted("the unit");
}

std::string format_name_or_index(DbcStatement& in) {
  return in.next_is('"') ? in.quoted("the format") : std::to_string(in.whole_number("the format"));
}

class Parser {
 public:
  explicit Parser(const std::string& source) : source_(source), warnings_(source) {}

  Dbc parse(std::string_view text) {
    DbcSplitter splitter(text);
    while (std::optional<DbcStatement> statement = splitter.next()) {
      try {
        read_statement(*statement);
      } catch (const DbcFlaw& flaw) {
        warnings_.add(statement->line(), std::string("this statement is skipped: ") + flaw.what());
      }
    }
    if (drafts_.empty()) {
      const std::vector<std::string> flaws = warnings_.list();
      throw InputError({source_}, "it describes no CAN message",
                       flaws.empty() ? "A DBC file has lines such as \"BO_ 854 Pack: 8 BMS\"." : flaws.front());
    }
    std::vector<DbcMessage> messages;
    for (MessageDraft& draft : drafts_) {
      draft.message.fd = draft.message.size_bytes > kClassicCanBytes || is_fd(draft.frame_format.value_or(format_));
      if (!known(draft.message.period_s)) draft.message.period_s = period_s_;
      if (!(draft.message.period_s > 0)) draft.message.period_s = kUnknown;
      messages.push_back(finish_message(std::move(draft), warnings_));
    }
    return {std::move(messages), warnings_.list()};
  }

 private:
  void read_statement(DbcStatement& in) {
    const std::string_view keyword = in.optional_word();
    if (keyword.empty() && in.accept('/')) return skip_comment(in);
    // The NS_ block lists bare keywords.
    if (in.at_end()) return;
    if (keyword == "BO_") return read_message(in);
    if (keyword == "SG_") return read_signal(in);
    if (!in.quotes_closed()) throw DbcFlaw("a quotation mark is missing");
    if (keyword == "VAL_") return read_labels(in);
    if (keyword == "SIG_VALTYPE_") return read_float_type(in);
    if (keyword == "SG_MUL_VAL_") return read_selection(in);
    if (keyword == "BA_") return read_attribute(in);
    if (keyword == "BA_DEF_") return read_attribute_definition(in);
    if (keyword == "BA_DEF_DEF_") return read_attribute_default(in);
    // Perhaps a message's line with a slip in it: the signals below must not join the message above.
    if (keyword.ends_with('_') || !in.contains(':')) return;
    takes_signals_ = false;
    throw DbcFlaw("it is not DBC, and signals that follow it are left out");
  }

  /// A message that is commented out takes its signals with it.
  void skip_comment(DbcStatement& in) {
    in.accept('/');
    if (in.optional_word() == "BO_") takes_signals_ = false;
  }

  void read_message(DbcStatement& in) {
    takes_signals_ = false;
    const uint64_t flagged_id = in.whole_number("the message's id");
    MessageDraft draft;
    DbcMessage& message = draft.message;
    skipped_ids_.insert(flagged_id);
    message.name = in.word("the message's name");
    if (message.name == "VECTOR__INDEPENDENT_SIG_MSG") return;
    in.expect(':');
    message.size_bytes = in.whole_number("the message's length");
    message.id = CanId::from_flagged(static_cast<uint32_t>(flagged_id));
    if (flagged_id > UINT32_MAX || !message.id.valid()) {
      throw DbcFlaw(fmt::format("{} is no CAN id; an extended one has 2147483648 added", flagged_id));
    }
    if (message.size_bytes > kMaxCanBytes) throw DbcFlaw("a frame has at most 64 bytes");
    if (!positions_.emplace(flagged_id, drafts_.size()).second) throw DbcFlaw("an earlier message has this id");
    drafts_.push_back(std::move(draft));
    takes_signals_ = true;
  }

  void read_signal(DbcStatement& in) {
    if (!takes_signals_) return;
    MessageDraft& message = drafts_.back();
    if (message.signals.size() == kMaxDbcSignalsPerMessage) {
      throw DbcFlaw(fmt::format("a message has at most {} signals", kMaxDbcSignalsPerMessage));
    }
    SignalDraft draft{.signal = {.name = std::string(in.word("the signal's name")), .line = in.line()}};
    try {
      read_multiplexing(in.optional_word(), draft);
      read_layout(in, draft.signal);
    } catch (const DbcFlaw& flaw) {
      draft.flaw = flaw.what();
    }
    message.positions.emplace(draft.signal.name, message.signals.size());
    message.signals.push_back(std::move(draft));
  }

  /// Null for a message that was skipped, which has had its warning.
  MessageDraft* message_named(DbcStatement& in) {
    const uint64_t flagged_id = in.whole_number("a message's id");
    if (const auto found = positions_.find(flagged_id); found != positions_.end()) return &drafts_[found->second];
    if (skipped_ids_.contains(flagged_id)) return nullptr;
    throw DbcFlaw(fmt::format("there is no message {}", flagged_id));
  }

  static size_t position_named(DbcStatement& in, const MessageDraft& message) {
    const std::string_view name = in.word("a signal's name");
    const auto found = message.positions.find(name);
    if (found == message.positions.end()) throw DbcFlaw(fmt::format("{} has no signal {}", message.message.name, name));
    return found->second;
  }

  /// Runs `read` on the signal that is named next. If its bits cannot be understood without it, a flaw drops it.
  template <class Read>
  void amend_signal(DbcStatement& in, bool essential, Read&& read) {
    MessageDraft* message = message_named(in);
    if (message == nullptr) return;
    SignalDraft& draft = message->signals[position_named(in, *message)];
    try {
      read(draft, *message);
    } catch (const DbcFlaw& flaw) {
      if (!essential) throw;
      if (draft.flaw.empty()) draft.flaw = fmt::format("{} (line {})", flaw.what(), in.line());
    }
  }

  void read_labels(DbcStatement& in) {
    // Those of an environment variable start with its name.
    if (!in.next_is_digit()) return;
    amend_signal(in, false, [&](SignalDraft& draft, const MessageDraft& /*message*/) {
      std::map<int64_t, std::string> labels;
      while (!in.at_end()) {
        const int64_t raw = in.raw_value();
        labels[raw] = in.quoted("a label");
      }
      draft.signal.labels = std::move(labels);
    });
  }

  void read_float_type(DbcStatement& in) {
    amend_signal(in, true, [&](SignalDraft& draft, const MessageDraft& /*message*/) {
      in.accept(':');
      const uint64_t code = in.whole_number("the type");
      if (code == 0) return;
      if (code > 2 || draft.signal.size_bits != 32 * code) throw DbcFlaw("a float is type 1 of 32 bits, or 2 of 64");
      draft.signal.type = code == 1 ? Type::float32 : Type::float64;
    });
  }

  void read_selection(DbcStatement& in) {
    amend_signal(in, true, [&](SignalDraft& draft, const MessageDraft& message) {
      const size_t selector = position_named(in, message);
      if (draft.signal.selector.value_or(selector) != selector) throw DbcFlaw("it has two selectors");
      if (!draft.signal.selector) draft.signal.selected_by.clear();
      draft.signal.selector = selector;
      do {
        const uint64_t low = in.whole_number("a range");
        in.expect('-');
        const uint64_t high = in.whole_number("the end of a range");
        if (high < low) throw DbcFlaw("a range ends before it starts");
        draft.signal.selected_by.push_back({low, high});
        in.accept(',');
      } while (!in.at_end());
    });
  }

  void read_attribute(DbcStatement& in) {
    const std::string name = in.quoted("the attribute's name");
    const std::string_view owner = in.optional_word();
    if (owner == "SG_" && name == "SystemSignalLongSymbol") {
      return amend_signal(
          in, false, [&](SignalDraft& draft, const MessageDraft& /*message*/) { draft.long_name = long_name(in); });
    }
    MessageDraft* draft = owner == "BO_" ? message_named(in) : nullptr;
    if (draft == nullptr) return;
    if (name == "SystemMessageLongSymbol") draft->message.name = long_name(in);
    if (name == "GenMsgCycleTime") draft->message.period_s = in.number("the period") / 1000;
    if (name == "VFrameFormat") draft->frame_format = format_name_or_index(in);
  }

  void read_attribute_definition(DbcStatement& in) {
    if (in.optional_word() != "BO_" || in.quoted("the attribute's name") != "VFrameFormat") return;
    if (in.word("the attribute's type") != "ENUM") return;
    format_names_.clear();
    do {
      format_names_.emplace(std::to_string(format_names_.size()), in.quoted("a format"));
    } while (in.accept(','));
  }

  void read_attribute_default(DbcStatement& in) {
    const std::string name = in.quoted("the attribute's name");
    if (name == "GenMsgCycleTime") period_s_ = in.number("the period") / 1000;
    if (name == "VFrameFormat") format_ = format_name_or_index(in);
  }

  bool is_fd(const std::string& name_or_index) const {
    const auto found = format_names_.find(name_or_index);
    return (found == format_names_.end() ? name_or_index : found->second).ends_with("_FD");
  }

  std::string source_;
  DbcWarnings warnings_;
  std::vector<MessageDraft> drafts_;
  std::map<uint64_t, size_t> positions_;
  std::set<uint64_t> skipped_ids_;
  bool takes_signals_ = false;
  /// By index. These are the usual ones, for a file without a list of its own.
  std::map<std::string, std::string> format_names_ = {{"14", "StandardCAN_FD"}, {"15", "ExtendedCAN_FD"}};
  // The defaults of attributes.
  std::string format_;
  double period_s_ = kUnknown;
};

}  // namespace

Dbc parse_dbc(std::string_view text, const std::string& source) { return Parser(source).parse(text); }

}  // namespace cellbench
