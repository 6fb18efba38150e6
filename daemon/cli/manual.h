// The man page and the shell's completion, made from the flags as they are declared so that neither can fall behind.
#pragma once

#include <string>
#include <vector>

namespace cellbench {

struct FlagHelp {
  std::string name;   ///< "--data", or "RUN_ID" for a positional argument.
  std::string value;  ///< What it takes, such as "DIR"; empty for a toggle.
  std::string help;
  bool is_required = false;
};

struct CommandHelp {
  std::string name;  ///< With its group: "estimate dwt".
  std::string help;
  std::vector<FlagHelp> flags;
};

std::string man_page(const std::vector<CommandHelp>& commands);
std::string bash_completion(const std::vector<CommandHelp>& commands);

}  // namespace cellbench
