#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/errors.h"

namespace cellbench {

/// A fault that any number of rows may have, told once with its first place and a count.
class RepeatedWarning {
 public:
  explicit RepeatedWarning(std::string cause) : first_{{}, std::move(cause)} {}

  void note(Place place) {
    if (count_++ == 0) first_.place = std::move(place);
  }

  std::optional<Problem> first() const { return count_ > 0 ? std::optional(first_) : std::nullopt; }

  void append_to(std::vector<std::string>& warnings) const {
    if (count_ == 0) return;
    warnings.push_back(first_.describe() + (count_ > 1 ? " (" + std::to_string(count_) + " times in all)" : ""));
  }

 private:
  Problem first_;
  long count_ = 0;
};

}  // namespace cellbench
