// The one emulator that plays any description, over Modbus or SCPI.
#include <algorithm>
#include <filesystem>

#include "core/text.h"
#include "drivers/described/actor.h"
#include "drivers/described/raw_forms.h"
#include "drivers/emulation/modbus_responder.h"
#include "drivers/emulation/scpi_responder.h"
#include "drivers/links/scpi_link.h"

namespace cellbench {
namespace described {
namespace {

class ModbusFace final : public ModbusResponder, public Memory {
 public:
  ModbusFace(const Description& description, Fields& entry, const EmulatorContext& context)
      : ModbusResponder(read_framing(entry, description.link.modbus.framing),
                        entry.integer("unit", description.link.modbus.unit, 0, 247)),
        description_(description),
        actor_(description, *this, context) {}

  Actor& actor() { return actor_; }

  void clear() override {
    for (const Value& value : description_.values) store(value, std::vector<uint16_t>(value.registers));
  }
  double get(const Value& value) override { return from_registers(value, load(value)); }
  std::string get_text(const Value& value) override { return text_of_registers(load(value)); }
  void put(const Value& value, double raw) override { store(value, to_registers(value, raw)); }

  void put_text(const Value& value, const std::string& text) override {
    std::string padded = text;
    padded.resize(size_t{2} * value.registers);
    std::vector<uint16_t> pairs;
    for (size_t i = 0; i < padded.size(); i += 2)
      pairs.push_back(static_cast<uint16_t>(padded[i] * 256 + padded[i + 1]));
    store(value, pairs);
  }

 private:
  std::vector<uint16_t> load(const Value& value) const {
    std::vector<uint16_t> words(value.registers);
    for (int i = 0; i < value.registers; ++i) words[i] = registers_.at({value.table, value.address + i});
    return words;
  }

  void store(const Value& value, const std::vector<uint16_t>& words) {
    for (int i = 0; i < value.registers; ++i) registers_[{value.table, value.address + i}] = words[i];
  }

  ModbusReply serve(const ModbusRequest& request) override {
    actor_.contact();
    if (!request.reads()) return write(request);
    ModbusReply reply;
    for (int i = 0; i < request.count; ++i) {
      const auto found = registers_.find({request.function, request.address + i});
      if (found == registers_.end()) return {.exception = kIllegalAddress};
      reply.values.push_back(found->second);
    }
    return reply;
  }

  ModbusReply write(const ModbusRequest& request) {
    if (request.function == ModbusRequest::write_register && description_.link.only_function_16) {
      return {.exception = kIllegalFunction};
    }
    const auto table =
        request.function == ModbusRequest::write_coil ? ModbusRequest::read_coils : ModbusRequest::read_holding;
    std::vector<const Value*> targets;
    std::set<int> covered;
    for (const Value& value : description_.values) {
      const int first = value.address - request.address;
      const bool is_inside = value.table == table && first >= 0 && first + value.registers <= request.count;
      if (!is_inside || !actor_.accepts_write(value)) continue;
      targets.push_back(&value);
      for (int i = 0; i < value.registers; ++i) covered.insert(first + i);
    }
    if (covered.size() != request.count) return {.exception = kIllegalAddress};
    for (const Value* value : targets) {
      const auto first = request.values.begin() + (value->address - request.address);
      const std::vector<uint16_t> words(first, first + value->registers);
      const bool changed = words != load(*value);
      store(*value, words);
      actor_.written(*value, changed);
    }
    return {};
  }

  const Description& description_;
  std::map<std::pair<uint8_t, int>, uint16_t> registers_;
  Actor actor_;
};

/// It knows each query and command only as the description spells it, in any letter case.
class ScpiFace final : public ScpiResponder, public Memory {
 public:
  ScpiFace(const Description& description, Fields& /*entry*/, const EmulatorContext& context)
      : ScpiResponder(description.link.line_end), description_(description), actor_(description, *this, context) {}

  Actor& actor() { return actor_; }

  void clear() override {
    replies_.clear();
    clear_errors();
    for (const Value& value : description_.values)
      value.type == Value::Type::text ? put_text(value, "") : put(value, 0);
  }
  double get(const Value& value) override { return from_scpi(value, get_text(value)).value_or(0); }
  void put(const Value& value, double raw) override { put_text(value, to_scpi(value, raw)); }

  std::string get_text(const Value& value) override {
    const std::vector<std::string>& fields = replies_[key_of(value)];
    if (value.field == 0) return join(fields, ",");
    return value.field <= fields.size() ? fields[value.field - 1] : "";
  }

  void put_text(const Value& value, const std::string& text) override {
    std::vector<std::string>& fields = replies_[key_of(value)];
    // An empty text leaves alone what another value has put into the same reply.
    if (text.empty() && !get_text(value).empty()) return;
    if (value.field == 0) fields = split_fields(text);
    if (value.field > fields.size()) fields.resize(value.field, "0");
    if (value.field > 0) fields[value.field - 1] = text;
  }

  std::string answer(std::string_view request) override {
    actor_.contact();
    const std::string line = lower(trim(request));
    if (line.empty()) return {};
    const std::string& line_end = description_.link.line_end;
    if (line == lower(description_.link.error_query)) return next_error() + line_end;
    if (const auto reply = replies_.find(line); reply != replies_.end()) return join(reply->second, ",") + line_end;
    if (!actor_.commanded(line) &&
        std::ranges::none_of(description_.values, [&](const Value& value) { return sets(line, value); })) {
      add_error(-113, "Undefined header");
    }
    return {};
  }

 private:
  /// No request has a line break in it, so a value without a query cannot be asked for.
  static std::string key_of(const Value& value) { return value.readable ? lower(value.query) : "\n" + value.name; }

  /// False if the line is not this value's command.
  bool sets(const std::string& line, const Value& value) {
    if (!value.writable) return false;
    const std::string form = lower(value.command);
    const size_t mark = form.find("{}");
    const size_t fixed = form.size() - 2;
    if (line.size() <= fixed || !line.starts_with(form.substr(0, mark)) || !line.ends_with(form.substr(mark + 2)))
      return false;
    const std::optional<double> raw = from_scpi(value, line.substr(mark, line.size() - fixed));
    if (!raw || !known(*raw) || (value.type == Value::Type::word && *raw < 0)) return false;
    if (!actor_.accepts_write(value)) return add_error(-221, "Settings conflict"), true;
    const bool changed = *raw != get(value);
    put(value, *raw);
    actor_.written(value, changed);
    return true;
  }

  const Description& description_;
  std::map<std::string, std::vector<std::string>> replies_;
  Actor actor_;
};

template <class Face>
class DescribedEmulator final : public Emulator {
 public:
  DescribedEmulator(std::unique_ptr<const Description> description, Fields& entry, const EmulatorContext& context)
      : description_(std::move(description)), face_(*description_, entry, context) {
    // The entry that reaches the emulator may be saved in another folder.
    const Node* file = entry.optional("description");
    if (file == nullptr || !file->is_text()) return;
    changed_["description"] = Node{.kind = Node::Kind::text, .text = std::filesystem::absolute(file->as_path())}.dump();
  }

  std::vector<EmulatedPort> ports() override {
    return {{.responder = &face_, .one_connection = description_->link.one_connection}};
  }
  std::map<std::string, std::string> changed_settings() const override { return changed_; }
  void advance() override { face_.actor().advance(); }
  void reboot() override { face_.actor().reset(); }
  bool set_alarm(bool active) override { return face_.actor().set_alarm(active); }

 private:
  std::unique_ptr<const Description> description_;
  Face face_;
  std::map<std::string, std::string> changed_;
};

}  // namespace
}  // namespace described

std::unique_ptr<Emulator> emulate_described(Fields& settings, const EmulatorContext& context) {
  using namespace described;
  std::unique_ptr<const Description> description = read_description(settings);
  if (description->link.is_modbus) {
    return std::make_unique<DescribedEmulator<ModbusFace>>(std::move(description), settings, context);
  }
  return std::make_unique<DescribedEmulator<ScpiFace>>(std::move(description), settings, context);
}

}  // namespace cellbench
