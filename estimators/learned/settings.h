#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/document.h"

namespace cellbench {

/// A setting of a learned method. It is one of `choices` if there are any, else a number.
struct SettingSpec {
  std::string name;
  std::string fallback;
  std::string help;
  std::vector<std::string> choices;
  double min = 0;
  double max = kUnlimited;
  bool whole = false;
};

/// A checked value for every setting of a method. A model file keeps them all, so a new default changes no old model.
class MethodSettings {
 public:
  MethodSettings() = default;
  /// `given` is an object, or null for the defaults. Throws InputError.
  explicit MethodSettings(const std::vector<SettingSpec>& specs, const Node* given = nullptr);

  const std::string& text(const std::string& name) const { return values_.at(name); }
  double number(const std::string& name) const;
  const std::map<std::string, std::string>& values() const { return values_; }

 private:
  std::map<std::string, std::string> values_;
};

}  // namespace cellbench
