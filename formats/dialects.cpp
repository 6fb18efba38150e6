// The labels that any table may have, and the makers whose files are recognised.
#include "formats/vendors/vendors.h"

namespace cellbench {
namespace {

// The first that recognises a file counts.
constexpr bool (*kSeriesDialects[])(const FileHead&, SeriesDialect&) = {
    bdf_series, biologic_series, basytec_series, digatron_series, maccor_series, neware_series, arbin_series};
constexpr bool (*kSpectrumDialects[])(const FileHead&, SpectrumDialect&) = {
    gamry_spectrum, zplot_spectrum, biologic_spectrum, digatron_spectrum, bdf_spectrum, unlabelled_spectrum};

template <class Dialect, class Recognisers>
Dialect recognise(const FileHead& head, const Recognisers& recognisers) {
  Dialect dialect;
  for (const auto recognises : recognisers) {
    if (recognises(head, dialect)) break;
  }
  return dialect;
}

SpectrumDialect as_polar(SpectrumDialect dialect) {
  dialect.is_polar = true;
  ColumnSpec& magnitude = dialect.columns[SpectrumColumn::real];
  magnitude.example = "magnitude_ohm";
  magnitude.role = "magnitude";
  magnitude.names = {"absoluteimpedance",
                     "impedancemagnitude",
                     "abszabs",
                     "absz",
                     "zabs",
                     "zmod",
                     "modz",
                     "zmag",
                     "magnitude",
                     "modulus",
                     "mag",
                     "impedance",
                     "z"};
  ColumnSpec& phase = dialect.columns[SpectrumColumn::imaginary];
  phase.example = "phase_deg";
  phase.role = phase.unit_role = "phase";
  phase.quantity = Quantity::angle;
  phase.customary_unit = {};
  phase.names = {
      "phasez", "phaseofz", "zphz", "zphase", "impedancephase", "phaseangle", "phase",   "argz",        "angle",
      "theta",  "phi",      "θ",    "φ",      "-phasez",        "-zphz",      "-zphase", "-phaseangle", "-phase",
      "-theta", "-phi",     "-θ",   "-φ",     "minusphase",     "negphase"};
  return dialect;
}

}  // namespace

SeriesDialect::SeriesDialect() {
  using enum Quantity;
  name = "plain table";
  columns = {
      {"test_time_s",
       time,
       {"testtime", "totaltime", "elapsedtime", "runtime", "time", "elapsed", "t", "timestamp"},
       false,
       "time",
       "time",
       true},
      {"voltage_v",
       voltage,
       {"voltage", "cellvoltage", "terminalvoltage", "voltagemeasured", "potential", "", "u", "v"},
       true,
       "voltage",
       "voltage"},
      {"current_a", current, {"current", "cellcurrent", "currentmeasured", "", "i"}, true, "current", "current"},
      {"", time, {"steptime"}, false, "", "time", true, true},
      {"",
       text,
       {"datetime", "dateandtime", "timestamp", "absolutetime", "systemtime", "date"},
       false,
       "date",
       "",
       true,
       true},
      {"unix_time_s", time, {"unixtime"}, false, "", "", true},
      {"temperature_c",
       temperature,
       {"surfacetemperature", "celltemperature", "temperature", "temp", "temperaturet1", "surfacetemperaturet1",
        "temperaturemeasured", "batterytemperature", "batterytemp", "celltemp", "t"},
       false,
       "temperature",
       "temperature"},
      {"ambient_temperature_c",
       temperature,
       {"ambienttemperature", "ambient", "chambertemperature", "ambienttemp", "chambertemp"},
       false,
       "ambient",
       "temperature"},
      {"cycle", count, {"cyclecount", "cycle", "cyclenumber", "cycleindex", "cycleid", "cycleno"}, false, "cycle"},
      {"step", count, {"stepcount", "step", "stepid", "stepindex", "stepnumber", "stepno"}, false, "step"},
      {"step_type", text, {"steptype", "mode", "state", "status"}, false, "mode", "", false, true},
  };
  // Only whether these rise matters, so they are read as text.
  add_column(text, {"chargecapacity", "chargecapacityah", "chargecapacitymah", "chgcapah", "chgcapmah"});
  add_column(text, {"dischargecapacity", "dischargecapacityah", "dischargecapacitymah", "dchgcapah", "dchgcapmah"});
}

SpectrumDialect::SpectrumDialect() {
  using enum Quantity;
  name = "plain spectrum";
  columns = {
      {"frequency_hz", frequency, {"frequency", "freq", "f"}, true, "frequency", "frequency"},
      {"re_ohm",
       impedance,
       {"realimpedance", "impedancereal", "rez", "realz", "zre", "zreal", "realpart", "real", "re"},
       true,
       "real",
       "impedance"},
      {"im_ohm",
       impedance,
       {"imaginaryimpedance",
        "impedanceimaginary",
        "imz",
        "imagz",
        "zim",
        "zimag",
        "zimg",
        "imaginarypart",
        "imaginary",
        "imag",
        "im",
        "-imaginaryimpedance",
        "-imz",
        "-imagz",
        "-zim",
        "-zimag",
        "-zimg",
        "-imaginary",
        "-imag",
        "-im",
        "minusim",
        "negim"},
       true,
       "imaginary",
       "impedance"},
      // A count has no unit, which leaves it to the reader to tell a fraction from a percentage.
      {"soc_pct",
       count,
       {"socpct", "socpercent", "stateofchargepct", "stateofchargepercent", "socfraction", "soc", "stateofcharge"}},
      {"temperature_c", temperature, {"surfacetemperature", "celltemperature", "temperature", "temp"}},
  };
}

SeriesDialect series_dialect_of(const FileHead& head) { return recognise<SeriesDialect>(head, kSeriesDialects); }

SpectrumDialect spectrum_dialect_of(const FileHead& head, const ReadOptions& options) {
  auto parts = recognise<SpectrumDialect>(head, kSpectrumDialects);
  const bool names_parts = !options.text("real-column").empty() || !options.text("imaginary-column").empty();
  if (!options.text("magnitude-column").empty() || !options.text("phase-column").empty()) {
    if (names_parts) throw InputError({}, "name the real and imaginary columns, or magnitude and phase, not both");
    return as_polar(parts);
  }
  if (names_parts || parts.columns[SpectrumColumn::real].is_given() || head.find_header(parts.columns) != nullptr)
    return parts;
  const SpectrumDialect polar = as_polar(parts);
  return head.find_header(polar.columns) != nullptr ? polar : parts;
}

}  // namespace cellbench
