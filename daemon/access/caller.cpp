#include "daemon/access/caller.h"

#include <stdexcept>

namespace cellbench {

const char* name_of(Role role) {
  static constexpr const char* kNames[] = {"anyone", "viewer", "operator", "admin"};
  return kNames[static_cast<int>(role)];
}

Role role_named(const std::string& name) {
  for (const Role role : {Role::anyone, Role::viewer, Role::operator_, Role::admin}) {
    if (name == name_of(role)) return role;
  }
  throw std::invalid_argument("there is no role \"" + name + "\"");
}

std::string Caller::label() const {
  if (name == kAdminTokenFile) return "an operator";
  return user_id != 0 ? name : "the token \"" + name + "\"";
}

}  // namespace cellbench
