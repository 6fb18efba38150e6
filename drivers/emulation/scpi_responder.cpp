#include "drivers/emulation/scpi_responder.h"

#include <fmt/format.h>

#include "core/text.h"
#include "drivers/links/scpi_link.h"

namespace cellbench {
namespace {

constexpr size_t kLongestErrorQueue = 32;

std::string key_of(std::string_view header) { return lower(header.substr(header.starts_with(':') ? 1 : 0)); }

}  // namespace

size_t ScpiResponder::request_length(std::string_view pending) { return pending.find(line_end_.back()) + 1; }

std::string ScpiResponder::answer(std::string_view line) {
  std::vector<std::string> replies;
  for (size_t start = 0; start < line.size();) {
    const size_t end = std::min(line.find(';', start), line.size());
    std::string reply = answer_one(trim(line.substr(start, end - start)));
    if (!reply.empty()) replies.push_back(std::move(reply));
    if (after) after();
    start = end + 1;
  }
  return replies.empty() ? "" : join(replies, ";") + line_end_;
}

std::string ScpiResponder::answer_one(std::string_view text) {
  if (text.empty()) return {};
  const size_t space = std::min(text.find(' '), text.size());
  const std::string header = key_of(text.substr(0, space));
  const std::string arguments(trim(text.substr(space)));
  if (header.ends_with('?')) {
    const auto query = queries_.find(header.substr(0, header.size() - 1));
    if (query != queries_.end()) return query->second(arguments);
  } else if (const auto command = commands_.find(header); command != commands_.end()) {
    if (!allows || allows(header)) command->second(arguments);
    return {};
  }
  add_error(-113, "Undefined header");
  return {};
}

void ScpiResponder::on_query(const std::string& header, Query reply) { queries_[key_of(header)] = std::move(reply); }

void ScpiResponder::on_command(const std::string& header, Command act) { commands_[key_of(header)] = std::move(act); }

void ScpiResponder::number(const std::string& header, double& value, double least, double most,
                           const std::string& unit) {
  on_query(header, [&value, unit](const std::string&) { return fmt::format("{:.7g}{}", value, unit); });
  on_command(header, [this, &value, least, most](const std::string& text) {
    const double wanted = parse_scpi_number(text).value_or(kUnknown);
    if (!(wanted >= least && wanted <= most)) return add_error(-222, "Data out of range");
    value = wanted;
  });
}

void ScpiResponder::flag(const std::string& header, bool& value, const std::string& on, const std::string& off) {
  on_query(header, [&value, on, off](const std::string&) { return value ? on : off; });
  on_command(header, [this, &value](const std::string& text) {
    const bool wanted = lower(text) == "on" || text == "1";
    if (!wanted && lower(text) != "off" && text != "0") return add_error(-224, "Illegal parameter value");
    value = wanted;
  });
}

void ScpiResponder::word(const std::string& header, std::string& value, const std::vector<std::string>& choices) {
  on_query(header, [&value](const std::string&) { return value; });
  on_command(header, [this, &value, choices](const std::string& text) {
    for (const std::string& choice : choices) {
      if (lower(choice) != lower(text)) continue;
      value = choice;
      return;
    }
    add_error(-224, "Illegal parameter value");
  });
}

void ScpiResponder::add_error(int code, const std::string& text) {
  if (errors_.size() < kLongestErrorQueue) errors_.push_back(fmt::format("{},\"{}\"", code, text));
}

std::string ScpiResponder::next_error(const std::string& none) {
  if (errors_.empty()) return none;
  std::string oldest = std::move(errors_.front());
  errors_.pop_front();
  return oldest;
}

}  // namespace cellbench
