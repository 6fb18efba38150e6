#include "drivers/testers/macnet_messages.h"

#include <fmt/format.h>

#include "core/json.h"
#include "drivers/testers/little_endian.h"

namespace cellbench::macnet {
namespace {

constexpr int kDeepestNesting = 16;

}  // namespace

double Values::number(const std::string& key) const {
  const auto found = numbers.find(key);
  return found == numbers.end() ? kUnknown : found->second;
}

std::string Values::text(const std::string& key) const {
  const auto found = texts.find(key);
  return found == texts.end() ? "" : found->second;
}

bool Values::is_about(Function function) const {
  return number("FClass") == function.group && number("FNum") == function.number;
}

size_t message_length(std::string_view pending) {
  const size_t start = pending.find_first_not_of(" \t\r\n");
  if (start == std::string_view::npos) return 0;
  if (pending[start] != '{') return pending.size();
  int depth = 0;
  bool in_text = false;
  for (size_t i = start; i < pending.size(); ++i) {
    const char c = pending[i];
    if (in_text && c == '\\') ++i;
    if (c == '"') in_text = !in_text;
    if (in_text) continue;
    if (c == '{' || c == '[') ++depth;
    if (c == '}' || c == ']') --depth;
    if (depth == 0 || depth > kDeepestNesting) return i + 1;
  }
  return 0;
}

std::optional<Values> decode(std::string_view message, const std::string& member) {
  const Json whole = Json::parse(message, nullptr, /*allow_exceptions=*/false);
  if (!whole.is_object()) return std::nullopt;
  Values values;
  const auto found = whole.find(member);
  if (found == whole.end() || !found->is_object()) return values;
  for (const auto& [key, value] : found->items()) {
    if (value.is_number()) values.numbers[key] = value.get<double>();
    if (value.is_string()) values.texts[key] = value.get<std::string>();
  }
  return values;
}

std::string encode_request(Function function, std::optional<int> channel, const std::string& parameters) {
  // Whether another id would be echoed is not known, so replies are matched by function and channel.
  return fmt::format(R"({{"jsonrpc":"2.0","method":"MacNet","params":{{"FClass":{},"FNum":{}{}{}}},"id":1987}})",
                     function.group, function.number, channel ? fmt::format(R"(,"Chan":{})", *channel) : "",
                     parameters);
}

std::string Output::parameters() const {
  return fmt::format(
      R"(,"Current":{:.7g},"Voltage":{:.7g},"Power":{:.7g},"Resistance":0,"CurrentRange":{},"ChMode":"{}")", current_a,
      voltage_v, power_w, range, mode);
}

std::string encode_binary_output(int channel, const Output& output) {
  std::string message(kBinaryOutputBytes, '\0');
  put_field(message, 0, static_cast<uint16_t>(kSetOutput.group));
  put_field(message, 2, static_cast<uint16_t>(kSetOutput.number));
  put_field(message, 4, static_cast<uint16_t>(channel));
  put_field(message, 6, static_cast<uint16_t>(kBinaryOutputBytes - 8));
  put_field(message, 8, static_cast<float>(output.current_a));
  put_field(message, 12, static_cast<float>(output.voltage_v));
  put_field(message, 16, static_cast<float>(output.power_w));
  put_field(message, 24, static_cast<uint8_t>(output.range));
  put_field(message, 25, output.mode);
  return message;
}

Values decode_binary_output(std::string_view message) {
  return {{{"FClass", field_at<uint16_t>(message, 0)},
           {"FNum", field_at<uint16_t>(message, 2)},
           {"Chan", field_at<uint16_t>(message, 4)},
           {"Current", field_at<float>(message, 8)},
           {"Voltage", field_at<float>(message, 12)},
           {"Power", field_at<float>(message, 16)},
           {"CurrentRange", field_at<uint8_t>(message, 24)}},
          {{"ChMode", std::string(message.substr(25, 1))}}};
}

}  // namespace cellbench::macnet
