#pragma once

#include "core/document.h"

namespace cellbench {

/// Throws InputError, which never repeats the password, if it is too short or too long.
const std::string& new_password_from(const Node& node);

}  // namespace cellbench
