#pragma once

#include <cstdint>
#include <string>

namespace cellbench {

/// Each may do all that those before it may.
enum class Role { anyone, viewer, operator_, admin };

const char* name_of(Role role);
/// Throws std::invalid_argument for any other name than those of `name_of`.
Role role_named(const std::string& name);

/// Who a request comes from.
struct Caller {
  std::string name;  ///< Empty if it is not signed in.
  Role role = Role::anyone;
  int64_t user_id = 0;     ///< Zero for a token.
  std::string credential;  ///< Stands for its token or password, and changes with that.

  /// As the subject of a sentence in the log.
  std::string label() const;
};

/// The file in the data folder, and the name of whoever uses it.
inline constexpr const char* kAdminTokenFile = "admin.token";

}  // namespace cellbench
