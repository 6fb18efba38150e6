#include <CLI/CLI.hpp>
#include <cstdio>

#include "core/errors.h"
#include "core/text.h"
#include "daemon/cli/commands.h"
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

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", std::string("cellbench ") + software_version());
    app_.require_subcommand(1);
    add_daemon_commands();
    add_commissioning_commands();
    add_protocol_commands();
    add_data_commands();
    add_file_commands();
    add_can_commands();
  }

  int run(int argc, char** argv) {
    if (argc > 1 && argv[1][0] != '-' && std::find(names_.begin(), names_.end(), argv[1]) == names_.end()) {
      throw InputError({}, std::string("there is no command \"") + argv[1] + "\"", suggest(argv[1], names_));
    }
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return app_.exit(error) == 0 ? 0 : kBadInput;
    }
    return chosen_(a_);
  }

 private:
  using Run = int (*)(const Arguments&);

  CLI::App& command(CLI::App& parent, const std::string& name, const std::string& description, Run action) {
    if (&parent == &app_) names_.push_back(name);
    CLI::App& added = *parent.add_subcommand(name, description);
    if (action != nullptr) added.callback([this, action] { chosen_ = action; });
    return added;
  }

  CLI::Option* data(CLI::App& c) { return c.add_option("--data", a_.data, "The data folder")->type_name("DIR"); }
  CLI::Option* rack(CLI::App& c) { return c.add_option("--rack", a_.rack, "The rack file")->type_name("FILE"); }
  CLI::Option* cell(CLI::App& c) {
    return c.add_option("--cell", a_.cell, "A built-in cell's name, or a cell file")->type_name("CELL");
  }
  void json(CLI::App& c) { c.add_flag("--json", a_.json, "Print JSON"); }

  void listening(CLI::App& c) {
    c.add_option("--listen", a_.listen, "Where to serve the API and the UI")
        ->type_name("HOST:PORT")
        ->capture_default_str();
    c.add_flag("--insecure", a_.insecure,
               "Allow listening beyond loopback, although the token then travels unencrypted");
    c.add_option("--web-root", a_.web_root, "Serve the UI from this folder instead of the built-in one")
        ->check(CLI::ExistingDirectory);
  }

  void protocol(CLI::App& c) {
    c.add_option("PROTOCOL", a_.file, "A protocol file: ours, PyBaMM's or unicycler's")->required();
    cell(c)->required();
    c.add_option("--set", a_.parameters, "A parameter's value")->type_name("NAME=VALUE")->allow_extra_args(false);
    json(c);
  }

  void add_daemon_commands() {
    CLI::App& serve = command(app_, "serve", "Run the daemon", serve_command);
    rack(serve)->required();
    data(serve)->required();
    listening(serve);

    CLI::App& demo =
        command(app_, "demo", "Run the daemon on a simulated rack, with campaigns under way", demo_command);
    data(demo);
    listening(demo);
    demo.add_option("--speed", a_.speed, "Times real time")->check(within(0.01, 1e6))->capture_default_str();

    CLI::App& stop =
        command(app_, "emergency-stop", "Have a running daemon switch everything off", emergency_stop_command);
    data(stop)->required();
    stop.add_option("--url", a_.url, "The daemon's address, if not the one that it left in the data folder");

    CLI::App& off = command(app_, "safe-off", "Switch every instrument off, without the daemon", safe_off_command);
    rack(off)->required();
    off.add_flag("--keep-chambers", a_.keep_chambers, "Leave the chambers running");
    json(off);
  }

  void add_commissioning_commands() {
    CLI::App& probe = command(app_, "probe", "Read each instrument of a rack, and say what is wrong", probe_command);
    rack(probe)->required();
    probe.add_option("--channel", a_.channel, "Only this channel's instruments");
    CLI::Option* pulse = probe.add_flag(
        "--self-test", a_.self_test, "Also send a small pulse each way through the cell, to confirm sign and wiring");
    pulse->needs(cell(probe)->needs(pulse));
    probe.add_flag("--trace", a_.trace, "Print every message to and from the instruments");
    json(probe);

    CLI::App& emulate =
        command(app_, "emulate", "Play a rack's instruments on this machine, to rehearse with", emulate_command);
    rack(emulate)->required();
    emulate
        .add_option("--out", a_.out,
                    "The rack file to write, which reaches the emulators; by default, NAME.emulated.json")
        ->type_name("FILE");
    emulate.add_option("--cell", a_.cells, "The cell on every channel, or on one; by default, ncr18650b")
        ->type_name("[CHANNEL=]CELL")
        ->allow_extra_args(false);
    emulate.add_option("--fault", a_.faults, "split, late, garbled, missing, disconnect, reboot, hang, alarm or none")
        ->type_name("DEVICE:KIND[*REPLIES][@SECONDS]")
        ->allow_extra_args(false);
    emulate.add_option("--can", a_.can_interface, "Serve CAN devices on this virtual interface, instead of as SLCAN")
        ->type_name("vcanN");
  }

  void add_protocol_commands() {
    CLI::App& check = command(app_, "check", "Check a protocol and dry-run it", check_command);
    protocol(check);
    check.add_option("--channel", a_.channel, "The rack's channel to check against; by default, each")
        ->needs(rack(check));

    CLI::App& simulate =
        command(app_, "simulate", "Run a protocol on a simulated cell, in virtual time", simulate_command);
    protocol(simulate);
    data(simulate);
    simulate.add_option("--seed", a_.seed, "Chooses the cell and its noise")->check(within(0, 1e15));
    simulate
        .add_option("--sample-period-s", a_.sample_period_s, "How often the cell is read, unless a step records faster")
        ->check(within(1e-3, 10))
        ->capture_default_str();
    simulate.add_option("--max-days", a_.max_days, "Stop a run that lasts longer")
        ->check(within(1e-6, 1e5))
        ->capture_default_str();

    command(app_, "import", "Print a PyBaMM experiment or a unicycler protocol as one of ours", import_command)
        .add_option("FILE", a_.file)
        ->required();
  }

  void add_data_commands() {
    CLI::App& out = command(app_, "export", "Print a run's samples as BDF CSV", export_command);
    out.add_option("RUN_ID", a_.run_id)->required();
    data(out)->required();
    out.add_flag("--signals", a_.signals, "Print what the BMS and the extra thermometers said instead");
    out.add_option("--from-s", a_.from_s, "From this time of the run")->check(within(-1e12, 1e12));
    out.add_option("--to-s", a_.to_s, "Up to this time of the run")->check(within(-1e12, 1e12));

    CLI::App& backup = command(app_, "backup", "Copy the database, also while tests run", backup_command);
    backup.add_option("FILE,--out", a_.file, "The new file")->required();
    data(backup)->required();

    data(command(app_, "verify", "Read the whole database and check every block of samples", verify_command))
        ->required();
  }

  void add_file_commands() {
    CLI::App& replay = command(app_, "replay", "Score the estimators on a recorded file", replay_command);
    replay.add_option("FILE", a_.file, "A time series")->required();
    replay.add_option("--capacities", a_.capacities, "Its measured capacities; by default, capacity.csv beside it")
        ->type_name("FILE");
    replay.add_option("--cell-id", a_.cell_id, "The cell's name in that table; by default, the file's name");
    replay.add_option("--rated-ah", a_.rated_ah, "By default, the first measured capacity")
        ->check(within(1e-7, 1e5))
        ->excludes(cell(replay));
    data(replay);
    json(replay);

    CLI::App& profile = command(app_, "profile", "Print a drive cycle's power as CSV", profile_command);
    profile.add_option("--cycle", a_.cycle, "A built-in cycle's name, or a speed or power trace")->required();
    profile.add_option("--vehicle", a_.vehicle, "A built-in vehicle's name, or a vehicle file");
    cell(profile);
    profile.add_flag("--lossless", a_.lossless, "No drivetrain loss, regeneration limit or auxiliary load");
    profile.add_option("--grade-pct", a_.grade_pct, "A constant slope, uphill positive")->check(within(-50, 50));
    profile.add_option("--speed-cap-kmh", a_.speed_cap_kmh, "Cap the speed, and keep the distance")
        ->check(within(1, 500));
    profile.add_option("--scale", a_.scale, "Multiply the power")->check(within(1e-9, 1e6));
    json(profile);

    CLI::App& estimate = *command(app_, "estimate", "Run one method on a file", nullptr).require_subcommand(1);
    CLI::App& dwt = command(estimate, "dwt", "Wavelet energies of the voltage", estimate_dwt_command);
    dwt.add_option("FILE", a_.file, "A time series")->required();
    dwt.add_option("--rate-hz", a_.rate_hz, "Resample to this rate")->check(within(1e-3, 1e4))->capture_default_str();
    dwt.add_flag("--coefficients", a_.coefficients, "Print the coefficients too, as JSON");
    json(dwt);
    add_diagnostics(estimate);
  }

  void add_diagnostics(CLI::App& estimate) {
    const auto number = [](CLI::App& c, const char* flag, double& value, double low, double high, const char* help) {
      return c.add_option(flag, value, help)->check(within(low, high));
    };
    const auto diagnostic = [&](const char* name, const char* description, const char* input, Run action) -> CLI::App& {
      CLI::App& c = command(estimate, name, description, action);
      c.add_option("FILE", a_.file, input)->required();
      c.add_option("--svg", a_.svg, "Write a plot to this file")->type_name("FILE");
      json(c);
      return c;
    };
    CLI::App& eis = diagnostic("eis", "Impedance spectra from the load itself", "A time series", estimate_eis_command);
    number(eis, "--window-s", a_.window_s, 1, 1e6, "The time that one spectrum covers")->capture_default_str();
    number(eis, "--voltage-filter-s", a_.voltage_filter_s, 0, 10, "The voltage's lag: the time constant of its filter");
    number(eis, "--voltage-delay-s", a_.voltage_delay_s, -10, 10, "The voltage's lag: its delay behind the current");
    number(eis, "--min-hz", a_.min_hz, 1e-5, 1e5, "By default, three periods in a window");
    number(eis, "--max-hz", a_.max_hz, 1e-5, 1e5, "By default, as high as the sample rate allows");
    number(eis, "--points-per-decade", a_.points_per_decade, 4, 100, "How densely the frequencies lie")
        ->capture_default_str();
    number(eis, "--capacity-ah", a_.capacity_ah, 1e-7, 1e5, "Gives each window a state of charge");
    number(eis, "--soc-pct", a_.soc_pct, 0, 100, "At the start of the file; by default, full");
    CLI::Option* lab = eis.add_option("--lab", a_.lab, "Lab spectra to score the windows against")->type_name("FILE");
    number(eis, "--lab-temperature-c", a_.lab_temperature_c, -100, 200,
           "The cell's temperature in those, to score also at each window's current and temperature")
        ->needs(lab);
    eis.add_flag("--calibrate-lag", a_.calibrate_lag, "Find the voltage's lag from those")
        ->needs(lab)
        ->excludes("--voltage-filter-s", "--voltage-delay-s");
    number(eis, "--series", a_.series, 1, 500, "Cells in series, for that second score")->needs(lab);
    eis.add_flag("--fit", a_.fit, "Fit an equivalent circuit to each window");

    CLI::App& spectrum = diagnostic("spectrum", "Fit equivalent circuits to lab spectra, and check them", "Lab spectra",
                                    estimate_spectrum_command);
    number(spectrum, "--soc-pct", a_.soc_pct, 0, 100, "Only the spectrum nearest to this state of charge");

    CLI::App& dva =
        diagnostic("dva", "The peak of dV/dSOC, and whether it can be trusted", "A time series", estimate_dva_command);
    number(dva, "--capacity-ah", a_.capacity_ah, 1e-7, 1e5, "What a state of charge of 100 % stands for")->required();
    number(dva, "--soc-pct", a_.soc_pct, 0, 100, "At the start of the file; by default, full, or empty for a charge");
    CLI::Option* r0 = number(dva, "--r0-ohm", a_.r0_ohm, 0, 1e4, "By default, from the file's own current steps");
    dva.add_option("--lab", a_.lab, "Lab spectra, whose intercept gives R0")->type_name("FILE")->excludes(r0);
    dva.add_option("--reference", a_.reference,
                   "The same cell type's open-circuit voltage: a slow curve, or steps with rests")
        ->type_name("FILE");
  }

  void add_can_commands() {
    CLI::App& can = *command(app_, "can", "Work with CAN logs", nullptr).require_subcommand(1);
    CLI::App& decode = command(can, "decode", "Print the signals in a log's frames", can_decode_command);
    decode.add_option("LOG", a_.file, "A log from candump -l or -L, plain or gzip")->required();
    decode.add_option("--dbc", a_.dbc, "The DBC file that describes the frames")->type_name("FILE")->required();
    json(decode);
  }

  CLI::App app_{"cellbench: a battery test-bench controller", "cellbench"};
  Arguments a_;
  Run chosen_ = nullptr;
  std::vector<std::string> names_;
};

}  // namespace

int run_command_line(int argc, char** argv) {
  try {
    const int status = CommandLine().run(argc, argv);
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
