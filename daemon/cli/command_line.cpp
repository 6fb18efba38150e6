#include <CLI/CLI.hpp>
#include <cstdio>

#include "core/errors.h"
#include "core/text.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/flags.h"
#include "daemon/cli/manual.h"
#include "daemon/version.h"

namespace cellbench {
namespace {

constexpr int kFailure = 1;
constexpr int kBadInput = 2;

/// CLI11's own range check lets "nan" through.
CLI::Validator within(double low, double high) {
  const std::string range = "from " + CLI::detail::to_string(low) + " to " + CLI::detail::to_string(high);
  return {[=](const std::string& text) -> std::string {
            const double value = parse_number(text).value_or(kUnknown);
            return value >= low && value <= high ? "" : "\"" + text + "\" is not a number " + range;
          },
          ""};
}

void refuse_unknown_command(CLI::App& app, const std::string& word) {
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  if (word.starts_with('-') || std::find(names.begin(), names.end(), word) != names.end()) return;
  throw InputError({}, "there is no command \"" + word + "\"", suggest(word, names));
}

std::vector<CommandHelp> commands_of(const CLI::App& app, const std::string& group = {}) {
  std::vector<CommandHelp> commands;
  for (const CLI::App* command : app.get_subcommands({})) {
    const std::string name = group + command->get_name();
    const std::vector<CommandHelp> members = commands_of(*command, name + " ");
    commands.insert(commands.end(), members.begin(), members.end());
    if (!members.empty()) continue;
    CommandHelp& help = commands.emplace_back(CommandHelp{name, command->get_description()});
    for (const CLI::Option* flag : command->get_options()) {
      if (flag == command->get_help_ptr()) continue;
      const std::string type = flag->get_expected_max() == 0 ? "" : flag->get_type_name();
      const std::string standard = type.empty() ? "" : flag->get_default_str();
      help.flags.push_back({flag->get_name(), type.substr(0, type.find(":DIR")),
                            flag->get_description() + (standard.empty() ? "" : " (" + standard + " by default)"),
                            flag->get_required()});
    }
  }
  return commands;
}

void add_manual_commands(Subcommand root, const CLI::App& app) {
  const auto printing = [&app](std::string (*text_of)(const std::vector<CommandHelp>&)) {
    return [&app, text_of] { return std::fputs(text_of(commands_of(app)).c_str(), stdout) < 0 ? kFailure : 0; };
  };
  root.add("manual", "Print the man page", printing(man_page));
  root.add("completion", "Print the completion script for Bash", printing(bash_completion));
}

int parse_and_run(int argc, char** argv) {
  CLI::App app{"cellbench: a battery test-bench controller", "cellbench"};
  app.set_version_flag("--version", std::string("cellbench ") + software_version());
  app.require_subcommand(1);
  Arguments arguments;
  Subcommand::Action chosen;
  const Subcommand root(app, chosen);
  add_init_command(root);
  add_rack_commands(root, arguments);
  add_data_commands(root, arguments);
  add_report_commands(root);
  add_learning_commands(root);
  const Subcommand estimate = root.group("estimate", "Run one method on a file");
  add_file_commands(root, estimate, arguments);
  add_indicators_command(estimate);
  add_dwt_temperature_command(estimate);
  add_manual_commands(root, app);

  if (argc > 1) refuse_unknown_command(app, argv[1]);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadInput;
  }
  return chosen();
}

}  // namespace

Flag Flag::required() const { return Flag(option_->required()); }
Flag Flag::takes(const std::string& value_name) const { return Flag(option_->type_name(value_name)); }
Flag Flag::under(const std::string& heading) const { return Flag(option_->group(heading)); }
Flag Flag::shows_default() const { return Flag(option_->capture_default_str()); }
Flag Flag::is_existing_folder() const { return Flag(option_->check(CLI::ExistingDirectory)); }
Flag Flag::needs(Flag other) const { return Flag(option_->needs(other.option_)); }
Flag Flag::excludes(Flag other) const { return Flag(option_->excludes(other.option_)); }

Subcommand Subcommand::add(const std::string& name, const std::string& description, Action action) const {
  CLI::App& added = *app_->add_subcommand(name, description);
  added.callback([chosen = chosen_, action = std::move(action)] { *chosen = action; });
  return {added, *chosen_};
}

Subcommand Subcommand::group(const std::string& name, const std::string& description) const {
  return {*app_->add_subcommand(name, description)->require_subcommand(1), *chosen_};
}

Flag Subcommand::text(const std::string& name, std::string& value, const std::string& help) const {
  return Flag(app_->add_option(name, value, help));
}

Flag Subcommand::texts(const std::string& name, std::vector<std::string>& values, const std::string& help) const {
  return Flag(app_->add_option(name, values, help)->allow_extra_args(false));
}

Flag Subcommand::number(const std::string& name, double& value, double low, double high,
                        const std::string& help) const {
  return Flag(app_->add_option(name, value, help)->check(within(low, high)));
}

Flag Subcommand::integer(const std::string& name, int64_t& value, double low, double high,
                         const std::string& help) const {
  return Flag(app_->add_option(name, value, help)->check(within(low, high)));
}

Flag Subcommand::toggle(const std::string& name, bool& value, const std::string& help) const {
  return Flag(app_->add_flag(name, value, help));
}

int run_command_line(int argc, char** argv) {
  try {
    const int status = parse_and_run(argc, argv);
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
      throw std::runtime_error("the output could not be written");
    return status;
  } catch (const InputError& error) {
    for (const Problem& problem : error.problems()) std::fprintf(stderr, "error: %s\n", problem.describe().c_str());
    return kBadInput;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return kFailure;
  }
}

}  // namespace cellbench
