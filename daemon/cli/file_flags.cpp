// The flags of the commands that work on users' files.
#include "daemon/cli/commands.h"
#include "daemon/cli/flags.h"

namespace cellbench {
namespace {

void add_reading_flags(Subcommand command, ReadOptions& options, FileContent content) {
  for (const ReadSetting& setting : read_settings()) {
    const std::string name(setting.name);
    if (!setting.applies_to(content)) continue;
    command.text("--" + name, options.values[name], std::string(setting.help))
        .takes(std::string(setting.takes))
        .under("Reading the file, where its content does not settle it");
  }
}

void add_convert(Subcommand root, Arguments& a) {
  const Subcommand convert = root.add("convert", "Print any supported file as BDF CSV", convert_command, a);
  convert.text("FILE", a.file, "A time series or a spectrum").required();
  convert.toggle("--describe", a.describe, "Only say what it holds");
  convert.toggle("--json", a.json, "Say that as JSON");
  add_reading_flags(convert, a.reading, FileContent::either);
}

void add_attach(Subcommand root, Arguments& a) {
  const Subcommand attach =
      root.add("attach", "Add spectra measured elsewhere to a run, as checkpoints", attach_command, a);
  attach.integer("RUN_ID", a.run_id, 1, 1e15).required();
  attach.text("FILE", a.file, "Lab spectra").required();
  attach.data(a.data).required().is_existing_folder();
  attach.number("--time-s", a.time_s, 0, 1e12, "When in the run; by default, as far as it has come")
      .excludes(attach.number("--cycle", a.cycle_number, 0, 1e12, "At the end of this cycle"));
  attach.number("--soc-pct", a.soc_pct, 0, 100, "The state of charge; by default, the file's");
  attach.number("--temperature-c", a.lab_temperature_c, -100, 200, "The cell's temperature; by default, the file's");
  attach.json(a.json);
  add_reading_flags(attach, a.reading, FileContent::spectrum);
}

void add_replay(Subcommand root, Arguments& a) {
  const Subcommand replay = root.add("replay", "Score the estimators on a recorded file", replay_command, a);
  replay.text("FILE", a.file, "A time series").required();
  replay.text("--capacities", a.capacities, "Its measured capacities; by default, capacity.csv beside it")
      .takes("FILE");
  replay.text("--cell-id", a.cell_id, "The cell's name in that table; by default, the file's name");
  replay.number("--rated-ah", a.rated_ah, 1e-7, 1e5, "By default, the first measured capacity")
      .excludes(replay.cell(a.cell));
  replay.data(a.data);
  replay.json(a.json);
  add_series_flags(replay, a.reading);
}

void add_profile(Subcommand root, Arguments& a) {
  const Subcommand profile = root.add("profile", "Print a drive cycle's power as CSV", profile_command, a);
  profile.text("--cycle", a.cycle, "A built-in cycle's name, or a speed or power trace").required();
  profile.text("--vehicle", a.vehicle, "A built-in vehicle's name, or a vehicle file");
  profile.cell(a.cell);
  profile.toggle("--lossless", a.lossless, "No drivetrain loss, regeneration limit or auxiliary load");
  profile.number("--grade-pct", a.grade_pct, -50, 50, "A constant slope, uphill positive");
  profile.number("--speed-cap-kmh", a.speed_cap_kmh, 1, 500, "Cap the speed, and keep the distance");
  profile.number("--scale", a.scale, 1e-9, 1e6, "Multiply the power");
  add_profile_format_flags(profile);
  profile.json(a.json);
}

void add_dwt(Subcommand estimate, Arguments& a) {
  const Subcommand dwt = estimate.add("dwt", "Wavelet energies of the voltage", estimate_dwt_command, a);
  dwt.text("FILE", a.file, "A time series").required();
  dwt.number("--rate-hz", a.rate_hz, 1e-3, 1e4, "Resample to this rate").shows_default();
  dwt.toggle("--coefficients", a.coefficients, "Print the coefficients too, as JSON");
  dwt.json(a.json);
  add_series_flags(dwt, a.reading);
}

Subcommand diagnostic(Subcommand command, FileContent content, Arguments& a) {
  command.text("FILE", a.file, content == FileContent::series ? "A time series" : "Lab spectra").required();
  command.text("--svg", a.svg, "Write a plot to this file").takes("FILE");
  command.json(a.json);
  add_reading_flags(command, a.reading, content);
  return command;
}

void add_eis(Subcommand estimate, Arguments& a) {
  const Subcommand eis = diagnostic(
      estimate.add("eis", "Impedance spectra from the load itself", estimate_eis_command, a), FileContent::series, a);
  eis.number("--window-s", a.window_s, 1, 1e6, "The time that one spectrum covers").shows_default();
  const Flag filter =
      eis.number("--voltage-filter-s", a.voltage_filter_s, 0, 10, "The voltage's lag: the time constant of its filter");
  const Flag delay =
      eis.number("--voltage-delay-s", a.voltage_delay_s, -10, 10, "The voltage's lag: its delay behind the current");
  eis.number("--min-hz", a.min_hz, 1e-5, 1e5, "By default, three periods in a window");
  eis.number("--max-hz", a.max_hz, 1e-5, 1e5, "By default, as high as the sample rate allows");
  eis.number("--points-per-decade", a.points_per_decade, 4, 100, "How densely the frequencies lie").shows_default();
  eis.number("--capacity-ah", a.capacity_ah, 1e-7, 1e5, "Gives each window a state of charge");
  eis.number("--soc-pct", a.soc_pct, 0, 100, "At the start of the file; by default, full");
  const Flag lab = eis.text("--lab", a.lab, "Lab spectra to score the windows against").takes("FILE");
  eis.number("--lab-temperature-c", a.lab_temperature_c, -100, 200,
             "The cell's temperature in those, to score also at each window's current and temperature")
      .needs(lab);
  eis.toggle("--calibrate-lag", a.calibrate_lag, "Find the voltage's lag from those")
      .needs(lab)
      .excludes(filter)
      .excludes(delay);
  eis.number("--series", a.series, 1, 500, "Cells in series, for that second score").needs(lab);
  eis.toggle("--fit", a.fit, "Fit an equivalent circuit to each window");

  diagnostic(
      estimate.add("spectrum", "Fit equivalent circuits to lab spectra, and check them", estimate_spectrum_command, a),
      FileContent::spectrum, a)
      .number("--soc-pct", a.soc_pct, 0, 100, "Only the spectrum nearest to this state of charge");
}

void add_dva(Subcommand estimate, Arguments& a) {
  const Subcommand dva =
      diagnostic(estimate.add("dva", "The peak of dV/dSOC, and whether it can be trusted", estimate_dva_command, a),
                 FileContent::series, a);
  dva.number("--capacity-ah", a.capacity_ah, 1e-7, 1e5, "What a state of charge of 100 % stands for").required();
  dva.number("--soc-pct", a.soc_pct, 0, 100, "At the start of the file; by default, full, or empty for a charge");
  const Flag r0 = dva.number("--r0-ohm", a.r0_ohm, 0, 1e4, "By default, from the file's own current steps");
  dva.text("--lab", a.lab, "Lab spectra, whose intercept gives R0").takes("FILE").excludes(r0);
  dva.text("--reference", a.reference, "The same cell type's open-circuit voltage: a slow curve, or steps with rests")
      .takes("FILE");
}

void add_can(Subcommand root, Arguments& a) {
  const Subcommand decode = root.group("can", "Work with CAN logs")
                                .add("decode", "Print the signals in a log's frames", can_decode_command, a);
  decode.text("LOG", a.file, "A log from candump -l or -L, plain or gzip").required();
  decode.text("--dbc", a.dbc, "The DBC file that describes the frames").takes("FILE").required();
  decode.json(a.json);
}

}  // namespace

void add_series_flags(Subcommand command, ReadOptions& options) {
  add_reading_flags(command, options, FileContent::series);
}

void add_file_commands(Subcommand root, Subcommand estimate, Arguments& arguments) {
  add_convert(root, arguments);
  add_attach(root, arguments);
  add_replay(root, arguments);
  add_profile(root, arguments);
  add_dwt(estimate, arguments);
  add_eis(estimate, arguments);
  add_dva(estimate, arguments);
  add_can(root, arguments);
}

}  // namespace cellbench
