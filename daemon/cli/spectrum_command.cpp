// estimate spectrum: circuit fits and Kramers-Kronig checks of lab spectra.
#include <fmt/format.h>

#include <algorithm>

#include "core/json.h"
#include "core/text.h"
#include "daemon/cli/impedance_text.h"
#include "daemon/cli/inputs.h"
#include "estimators/circuit/circuit_fit.h"
#include "estimators/circuit/kramers_kronig.h"
#include "estimators/eis/comparison.h"
#include "formats/impedance_plot.h"
#include "formats/spectrum_file.h"

namespace cellbench {
namespace {

struct Sweep {
  size_t number = 0;  ///< In the file, from 1.
  LabSpectrum lab;
  CircuitFit fit;
  KramersKronigCheck check;
};

size_t nearest_in_soc(const std::vector<LabSpectrum>& spectra, const Arguments& arguments) {
  const auto distance_pct = [&](const LabSpectrum& lab) {
    return known(lab.soc_pct) ? std::abs(lab.soc_pct - arguments.soc_pct) : kUnlimited;
  };
  const auto nearest = std::ranges::min_element(spectra, {}, distance_pct);
  if (!known(nearest->soc_pct)) {
    throw InputError({arguments.file}, "it gives no state of charge", "Add a column soc_pct, or leave out --soc-pct.");
  }
  if (distance_pct(*nearest) > kSameSocPct) {
    warn(fmt::format("the nearest spectrum is at {:.4g} % state of charge", nearest->soc_pct));
  }
  return static_cast<size_t>(nearest - spectra.begin());
}

std::vector<Sweep> analyse(const Arguments& arguments) {
  const std::vector<LabSpectrum> spectra = load_spectra(arguments.file, arguments.reading);
  const auto sweep = [&](size_t i) {
    return Sweep{i + 1, spectra[i], fit_circuit(spectra[i].points), check_kramers_kronig(spectra[i].points)};
  };
  if (known(arguments.soc_pct)) return {sweep(nearest_in_soc(spectra, arguments))};
  std::vector<Sweep> sweeps;
  sweeps.reserve(spectra.size());
  for (size_t i = 0; i < spectra.size(); ++i) sweeps.push_back(sweep(i));
  return sweeps;
}

std::string name_of(const Sweep& sweep) {
  std::vector<std::string> parts = {fmt::format("Sweep {}", sweep.number)};
  if (known(sweep.lab.soc_pct)) parts.push_back(fmt::format("{:.4g} %", sweep.lab.soc_pct));
  if (known(sweep.lab.temperature_c)) parts.push_back(fmt::format("{:.1f} °C", sweep.lab.temperature_c));
  return join(parts);
}

void plot(const std::string& path, const std::vector<Sweep>& sweeps) {
  std::vector<PlottedSpectrum> spectra;
  for (size_t i = 0; i < sweeps.size(); ++i) {
    spectra.push_back({name_of(sweeps[i]), sweeps[i].lab.points, PlotStyle::markers, i});
    spectra.push_back({sweeps.size() == 1 ? sweeps[i].fit.structure : "", sweeps[i].fit.curve(), PlotStyle::line, i});
  }
  write_svg(path, impedance_panels(spectra));
}

void print_json(const std::vector<Sweep>& sweeps) {
  Json spectra = Json::array();
  for (const Sweep& sweep : sweeps) {
    spectra.push_back({{"sweep", sweep.number},
                       {"soc_pct", sweep.lab.soc_pct},
                       {"temperature_c", sweep.lab.temperature_c},
                       {"intercept_ohm", intercept_ohm(sweep.lab.points)},
                       {"fit", sweep.fit},
                       {"kramers_kronig", sweep.check}});
  }
  fmt::print("{}\n", to_text({{"spectra", spectra}}));
}

/// To the second digit of the error.
std::string in_milliohm(const Fitted& ohm) {
  if (!ohm.determined()) return "-";
  const int digits = static_cast<int>(std::clamp(1 - std::floor(std::log10(1e3 * ohm.error)), 0.0, 5.0));
  return number_text(1e3 * ohm.value, digits) + " ± " + number_text(1e3 * ohm.error, digits);
}

void print_table(const std::vector<Sweep>& sweeps) {
  constexpr const char* kRow = "{:>5}  {:>5}  {:>5}  {:>17}  {:>17}  {:>8}  {:<15}  {}\n";
  fmt::print(kRow, "Sweep", "SOC %", "°C", "R0 mΩ", "Rct mΩ", "Misfit %", "Circuit", "Kramers-Kronig");
  for (const auto& [number, lab, fit, check] : sweeps) {
    fmt::print(kRow, number, number_text(lab.soc_pct, 1), number_text(lab.temperature_c, 1), in_milliohm(fit.r0_ohm),
               in_milliohm(fit.charge_transfer_ohm), number_text(fit.rms_residual_pct, 2),
               fit.fitted() ? fit.structure : "-", to_string(check.verdict));
  }
}

void print_parameters(const CircuitFit& fit) {
  if (fit.fitted()) fmt::print("\n");
  for (const FittedParameter& parameter : fit.parameters) {
    fmt::print("  {:<22}{}\n", parameter.name,
               parameter.determined() ? fmt::format("{:.5g} ± {:.2g}", parameter.value, parameter.error)
                                      : "not determined: " + parameter.why_undetermined);
  }
}

void print_reasons(const std::vector<Sweep>& sweeps) {
  std::string text;
  for (const auto& [number, lab, fit, check] : sweeps) {
    for (const auto& [name, value] : {std::pair{"R0", &fit.r0_ohm}, {"Rct", &fit.charge_transfer_ohm}}) {
      if (value->determined()) continue;
      text += fmt::format("Sweep {}: {} is not determined: {}.\n", number, name, value->why_undetermined);
    }
    if (check.verdict == KramersKronigVerdict::passed) continue;
    text += fmt::format("Sweep {}: Kramers-Kronig {}: {}.\n", number, to_string(check.verdict), check.reason);
  }
  if (!text.empty()) fmt::print("\n{}", text);
}

}  // namespace

int estimate_spectrum_command(const Arguments& arguments) {
  const std::vector<Sweep> sweeps = analyse(arguments);
  if (!arguments.svg.empty()) plot(arguments.svg, sweeps);
  if (arguments.json) {
    print_json(sweeps);
    return 0;
  }
  print_table(sweeps);
  if (sweeps.size() == 1) print_parameters(sweeps[0].fit);
  print_reasons(sweeps);
  return 0;
}

}  // namespace cellbench
