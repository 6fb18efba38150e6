// The commands that steer a running daemon.
#include <fmt/format.h>

#include <algorithm>
#include <thread>

#include "core/json.h"
#include "core/text.h"
#include "daemon/access/secrets.h"
#include "daemon/cli/inputs.h"
#include "daemon/cli/remote.h"
#include "daemon/cli/remote_watch.h"

namespace cellbench {
namespace {

constexpr int kStartTries = 4;

struct StartFlags {
  RemoteFlags remote;
  Arguments run;
  std::string name;
  std::string start_at;
  std::string key;
  bool follow = false;
};

struct SteerFlags {
  RemoteFlags remote;
  int64_t run_id = 0;
  std::string channel;
  bool at_step_end = false;
  bool json = false;
};

Json as_json(const Node& node) { return Json::parse(node.dump()); }

/// With the files that it names inside it, since the daemon reads none. Compiling it finds them.
Json whole_protocol(const Arguments& run, CellType cell) {
  const Node protocol = load_protocol(run.file);
  Json whole = as_json(protocol);
  Environment environment{.cell = std::move(cell), .parameters = parse_assignments(run.parameters)};
  std::vector<Problem> unreadable;
  environment.load_file = [&](const std::string& name, FileKind kind, const Place& place) {
    try {
      Node content = load_beside(name, kind, place);
      whole["files"][name] = as_json(content);
      return content;
    } catch (const InputError& error) {
      unreadable = error.problems();
      throw;
    }
  };
  try {
    compile_protocol(protocol, environment);
  } catch (const InputError&) {
    // Anything else is for the daemon to judge, which knows the channel.
    if (!unreadable.empty()) throw InputError(unreadable);
  }
  return whole;
}

Json run_request(const Remote& remote, const StartFlags& flags) {
  const Arguments& run = flags.run;
  if (run.cell.empty() && run.cell_id.empty()) throw InputError({}, "no cell is named", "Give --cell or --cell-id.");
  const CellType cell =
      !run.cell.empty()
          ? load_cell(run.cell)
          : read_cell(parse_document(to_text(remote.get("/cells/" + Remote::escaped(run.cell_id)).at("definition")),
                                     "--cell-id"));
  Json body = {{"channel", run.channel},
               {"protocol", whole_protocol(run, cell)},
               {"cell", Json::parse(cell.definition)},
               {"parameters", as_json(parse_assignments(run.parameters))},
               {"name", flags.name}};
  if (!run.cell_id.empty()) body["cell_id"] = run.cell_id;
  if (!flags.start_at.empty()) body["start_at"] = flags.start_at;
  return body;
}

int start(const StartFlags& flags) {
  const Remote remote(flags.remote);
  const Json body = run_request(remote, flags);
  const std::string key = flags.key.empty() ? new_secret().substr(0, 16) : flags.key;
  if (std::ranges::any_of(key, [](unsigned char c) { return c < ' '; }))
    throw InputError({"--key"}, "it has a control character");
  Json run;
  for (int tries = 1; run.is_null(); ++tries) {
    try {
      run = remote.post("/runs", body, key);
    } catch (const NoAnswer& error) {
      if (tries == kStartTries)
        throw NoAnswer(fmt::format("{}. Repeat with --key {}, which cannot start it twice", error.what(), key));
      std::this_thread::sleep_for(std::chrono::seconds(1));
    }
  }
  print_run(run, flags.run.json);
  return flags.follow ? follow_run(flags.remote, run["id"], flags.run.json) : 0;
}

int steer(const SteerFlags& flags, const std::string& command) {
  const Json body = flags.at_step_end ? Json{{"when", "step_end"}} : Json::object();
  print_run(Remote(flags.remote).post(fmt::format("/runs/{}/{}", flags.run_id, command), body), flags.json);
  return 0;
}

int clear(const SteerFlags& flags) {
  const Json channel =
      Remote(flags.remote).post("/channels/" + Remote::escaped(flags.channel) + "/clear", Json::object());
  print_channels(Json::array({channel}), flags.json);
  return 0;
}

int emergency_stop(const SteerFlags& flags) {
  constexpr const char* kAdvice =
      "Use the rack's own switch, or end the daemon and run `cellbench safe-off --rack FILE`.";
  Json channels;
  try {
    channels = Remote(flags.remote).post("/emergency-stop", Json::object());
  } catch (const InputError& error) {
    throw InputError({}, std::string("nothing was stopped: ") + error.what(), kAdvice);
  } catch (const std::exception& error) {
    throw std::runtime_error(fmt::format("the daemon did not confirm the stop: {}. {}", error.what(), kAdvice));
  }
  bool all_off = true;
  for (const Json& channel : channels) {
    const bool off = channel.at("output_verified_off");
    all_off = all_off && off;
    fmt::print("{}: {}\n", channel.at("name").get<std::string>(),
               off ? "off" : "MAY STILL BE ON; the daemon keeps trying");
  }
  return all_off ? 0 : 1;
}

void add_start_command(Subcommand root) {
  static StartFlags flags;
  const Subcommand command = root.add("start", "Start or queue a run on a running daemon", start, flags);
  command.text("PROTOCOL", flags.run.file, "A protocol file: ours, PyBaMM's or unicycler's").required();
  command.text("--channel", flags.run.channel, "The channel").required();
  command.cell(flags.run.cell);
  command.text("--cell-id", flags.run.cell_id, "A registered cell");
  command.texts("--set", flags.run.parameters, "A parameter's value").takes("NAME=VALUE");
  command.text("--name", flags.name, "The run's name; by default, the protocol's");
  command.text("--start-at", flags.start_at, "Not before this time, such as 2027-03-01T08:00:00Z").takes("TIME");
  command.text("--key", flags.key, "An idempotency key: repeating the command with it gives the same run");
  command.toggle("--follow", flags.follow, "Then follow the run");
  flags.remote.declare(command);
  command.json(flags.run.json);
}

}  // namespace

void add_remote_commands(Subcommand root) {
  static SteerFlags flags;
  const auto add = [&](const char* name, const char* description, Subcommand::Action action) {
    const Subcommand command = root.add(name, description, std::move(action));
    flags.remote.declare(command);
    command.json(flags.json);
    return command;
  };
  const auto run_id = [](Subcommand command, const char* help) {
    return command.integer("RUN_ID", flags.run_id, 1, 1e15, help);
  };
  const auto add_steering = [&](const char* name, const char* description) {
    const Subcommand command = add(name, description, [name] { return steer(flags, name); });
    run_id(command, "The run").required();
    return command;
  };

  run_id(add("status", "Show a running daemon's channels, or one run",
             [] {
               const Remote remote(flags.remote);
               if (flags.run_id == 0) print_channels(remote.get("/channels"), flags.json);
               if (flags.run_id != 0) print_run(remote.get(fmt::format("/runs/{}", flags.run_id)), flags.json);
               return 0;
             }),
         "Only this run");
  add_start_command(root);
  add_steering("pause", "Pause a run").toggle("--at-step-end", flags.at_step_end, "Finish the step first");
  add_steering("resume", "Resume a paused run");
  add_steering("stop", "End a run for good");
  run_id(add("follow", "Print a run's readings and events until it ends, or the whole rack's events",
             [] { return follow_run(flags.remote, flags.run_id, flags.json); }),
         "The run");
  add("clear", "Acknowledge and clear a channel's fault", [] { return clear(flags); })
      .text("CHANNEL", flags.channel, "The channel")
      .required();
  flags.remote.declare(
      root.add("emergency-stop", "Have a running daemon switch everything off", emergency_stop, flags));
}

}  // namespace cellbench
