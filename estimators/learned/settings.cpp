#include "estimators/learned/settings.h"

#include <fmt/format.h>

#include "core/text.h"

namespace cellbench {
namespace {

std::string checked(const SettingSpec& spec, const Node& value) {
  if (!spec.choices.empty()) return spec.choices[value.as_choice(spec.choices)];
  if (spec.whole) return std::to_string(value.as_integer(static_cast<long>(spec.min), static_cast<long>(spec.max)));
  return fmt::format("{}", value.as_number(spec.min, spec.max));
}

}  // namespace

MethodSettings::MethodSettings(const std::vector<SettingSpec>& specs, const Node* given) {
  for (const SettingSpec& spec : specs) values_[spec.name] = spec.fallback;
  if (given == nullptr) return;
  Fields fields(*given);
  for (const SettingSpec& spec : specs) {
    if (const Node* value = fields.optional(spec.name)) values_[spec.name] = checked(spec, *value);
  }
  fields.finish();
}

double MethodSettings::number(const std::string& name) const { return parse_number(text(name)).value(); }

}  // namespace cellbench
