#include "daemon/cli/manual.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "core/text.h"
#include "daemon/version.h"

namespace cellbench {
namespace {

constexpr const char* kManHead = R"(.\" -*- coding: utf-8 -*-
.TH CELLBENCH 1 "" "cellbench {}" "User Commands"
.SH NAME
cellbench \- battery test-bench controller
.SH SYNOPSIS
.B cellbench
.IR COMMAND " [" FLAGS ]
.SH DESCRIPTION
Runs aging protocols on cyclers, climatic chambers and CAN BMSs, records every sample, and estimates each cell's health.
.B cellbench demo
shows it on a simulated rack.
It is software, and no substitute for hardware protection.
.SH COMMANDS
)";

constexpr const char* kManTail = R"(.SH EXIT STATUS
0 on success, 2 for bad input, and 1 for any other failure.
.SH ENVIRONMENT
.TP
.BR CELLBENCH_URL ", " CELLBENCH_TOKEN
The daemon that
.BR status ,
.B start
and the other remote commands speak to, and their token.
.SH FILES
.TP
.I /etc/cellbench/rack.json
The service's rack.
.TP
.I /etc/default/cellbench
Where the service listens, and its TLS certificate.
.TP
.I /var/lib/cellbench
The service's database, and its first token in
.IR admin.token .
.SH SEE ALSO
The manual in
.IR /usr/share/doc/cellbench ,
and the examples in
.IR /usr/share/cellbench/examples .
)";

constexpr const char* kCompletion = R"(# Bash completion for cellbench.
_cellbench() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} commands='' flags=''
  case "${{COMP_WORDS[*]:1:COMP_CWORD-1}} " in
{}  esac
  COMPREPLY=()
  if [[ -n $commands || $word == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$commands $flags --help" -- "$word")
  fi
}}
complete -o default -F _cellbench cellbench
)";

std::string for_roff(const std::string& text) {
  std::string escaped = "\\&";
  for (const char c : text) escaped += c == '\\' ? "\\e" : c == '-' ? "\\-" : std::string(1, c);
  return escaped;
}

bool is_positional(const FlagHelp& flag) { return !flag.name.starts_with('-'); }

std::string usage_of(const FlagHelp& flag) {
  return is_positional(flag) || flag.value.empty() ? flag.name : flag.name + " " + flag.value;
}

}  // namespace

std::string man_page(const std::vector<CommandHelp>& commands) {
  std::string page = fmt::format(fmt::runtime(kManHead), software_version());
  for (const CommandHelp& command : commands) {
    std::string usage = command.name;
    for (const FlagHelp& flag : command.flags) {
      if (flag.is_required || is_positional(flag))
        usage += flag.is_required ? " " + usage_of(flag) : " [" + usage_of(flag) + "]";
    }
    page += fmt::format(".SS \"{}\"\n{}.\n", for_roff(usage), for_roff(command.help));
    for (const FlagHelp& flag : command.flags) {
      if (!flag.help.empty())
        page += fmt::format(".TP\n\\fB{}\\fR\n{}\n", for_roff(usage_of(flag)), for_roff(flag.help));
    }
  }
  return page + kManTail;
}

std::string bash_completion(const std::vector<CommandHelp>& commands) {
  std::string cases;
  std::map<std::string, std::set<std::string>> members;
  for (const CommandHelp& command : commands) {
    std::vector<std::string> flags;
    for (const FlagHelp& flag : command.flags) {
      if (!is_positional(flag)) flags.push_back(flag.name);
    }
    cases += fmt::format("    '{} '*) flags='{}' ;;\n", command.name, join(flags, " "));
    const std::vector<std::string> words = split_fields(command.name, ' ');
    members[""].insert(words[0]);
    if (words.size() > 1) members[words[0]].insert(words[1]);
  }
  for (const auto& [group, names] : members)
    cases += fmt::format("    '{} ') commands='{}' ;;\n", group, fmt::join(names, " "));
  return fmt::format(fmt::runtime(kCompletion), cases);
}

}  // namespace cellbench
