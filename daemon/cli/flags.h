// How a command declares its flags. CLI11 does the parsing, and is kept behind this because it is slow to compile.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace cellbench {

class Flag {
 public:
  explicit Flag(CLI::Option* option) : option_(option) {}

  Flag required() const;
  /// What the help calls its value, such as "FILE".
  Flag takes(const std::string& value_name) const;
  /// The heading that the help lists it under.
  Flag under(const std::string& heading) const;
  Flag shows_default() const;
  Flag is_existing_folder() const;
  Flag needs(Flag other) const;
  Flag excludes(Flag other) const;

 private:
  CLI::Option* option_;
};

/// A name in capitals is a positional argument. Each value must outlive the parsing, and holds its default.
class Subcommand {
 public:
  /// Returns the exit status.
  using Action = std::function<int()>;

  Subcommand(CLI::App& app, Action& chosen) : app_(&app), chosen_(&chosen) {}

  Subcommand add(const std::string& name, const std::string& description, Action action) const;
  template <class Values>
  Subcommand add(const std::string& name, const std::string& description, int (*run)(const Values&),
                 const Values& values) const {
    return add(name, description, [run, &values] { return run(values); });
  }
  /// A command that only holds others.
  Subcommand group(const std::string& name, const std::string& description) const;

  Flag text(const std::string& name, std::string& value, const std::string& help = {}) const;
  /// May be given several times.
  Flag texts(const std::string& name, std::vector<std::string>& values, const std::string& help) const;
  Flag number(const std::string& name, double& value, double low, double high, const std::string& help) const;
  Flag integer(const std::string& name, int64_t& value, double low, double high, const std::string& help = {}) const;
  Flag toggle(const std::string& name, bool& value, const std::string& help) const;

  Flag json(bool& value) const { return toggle("--json", value, "Print JSON"); }
  Flag data(std::string& value) const { return text("--data", value, "The data folder").takes("DIR"); }
  Flag cell(std::string& value) const {
    return text("--cell", value, "A built-in cell's name, or a cell file").takes("CELL");
  }

 private:
  CLI::App* app_;
  Action* chosen_;
};

struct Arguments;
struct ReadOptions;

/// The flags that say how to read a time series, where its content does not.
void add_series_flags(Subcommand command, ReadOptions& options);

// Each file of flags adds its commands. The values live until the program ends.
void add_rack_commands(Subcommand root, Arguments& arguments);
void add_data_commands(Subcommand root, Arguments& arguments);
void add_init_command(Subcommand root);
void add_remote_commands(Subcommand root);
void add_learning_commands(Subcommand root);
void add_report_commands(Subcommand root);
void add_profile_format_flags(Subcommand profile);
void add_file_commands(Subcommand root, Subcommand estimate, Arguments& arguments);
void add_indicators_command(Subcommand estimate);
void add_dwt_temperature_command(Subcommand estimate);

}  // namespace cellbench
