#include "daemon/files/file_analysis.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/json.h"
#include "daemon/files/even_voltage.h"
#include "daemon/files/file_cells.h"
#include "daemon/files/file_steps.h"
#include "daemon/learning/predictions.h"
#include "daemon/views/impedance_report.h"
#include "estimators/dva/dva.h"
#include "estimators/dwt/transform.h"
#include "estimators/eis/comparison.h"
#include "estimators/eis/online_eis.h"
#include "estimators/indicators/indicators.h"
#include "formats/spectrum_file.h"

namespace cellbench {
namespace {

constexpr size_t kPreviewBins = 1000;
constexpr size_t kMostWindows = 128;
constexpr size_t kMostSweeps = 50;
constexpr size_t kMostObservations = 10'000;
constexpr int64_t kFewestEvenSamples = 16;
/// A year at 1 Hz. A small file with sparse rows can stand for far more.
constexpr int64_t kMostEvenSamples = 32'000'000;

using Notes = std::vector<std::string>;

Json finding(Json result, const Notes& notes) { return {{"result", std::move(result)}, {"notes", notes}}; }

/// The least and the greatest values in equal stretches of time.
class Preview {
 public:
  explicit Preview(const ValueRange& span_s) : span_s_(span_s), bins_(kPreviewBins) {}

  void push(const Sample& sample) {
    const double place = (sample.time_s - span_s_.low) / (span_s_.high - span_s_.low) * kPreviewBins;
    Bin& bin = bins_[place > 0 ? static_cast<size_t>(std::min(place, kPreviewBins - 1.0)) : 0];
    const std::array values = {sample.time_s, sample.voltage_v, sample.current_a, sample.temperature_c};
    for (size_t i = 0; i < values.size(); ++i) bin[i].add(values[i]);
  }

  Json describe() const {
    static constexpr const char* kNames[] = {"time_s", "voltage_v", "current_a", "temperature_c"};
    Json preview;
    for (const Bin& bin : bins_) {
      if (!known(bin[0].low)) continue;
      preview[kNames[0]].push_back((bin[0].low + bin[0].high) / 2);
      for (size_t i = 1; i < bin.size(); ++i) {
        preview[kNames[i]]["min"].push_back(bin[i].low);
        preview[kNames[i]]["max"].push_back(bin[i].high);
      }
    }
    return preview;
  }

 private:
  using Bin = std::array<ValueRange, 4>;

  ValueRange span_s_;
  std::vector<Bin> bins_;
};

/// The wavelet energies and the indicators, both of the voltage at 1 Hz.
class VoltageFeatures {
 public:
  VoltageFeatures() = default;
  VoltageFeatures(const VoltageFeatures&) = delete;
  VoltageFeatures& operator=(const VoltageFeatures&) = delete;

  void push(const Sample& sample) {
    if (meter_.count <= kMostEvenSamples) voltage_.push(sample);
  }

  void finish_into(Json& analysis) {
    Notes notes;
    if (std::string warning = voltage_.finish(); !warning.empty()) notes.push_back(std::move(warning));
    if (meter_.count < kFewestEvenSamples || meter_.count > kMostEvenSamples) {
      analysis["dwt"] = analysis["indicators"] =
          finding({}, {fmt::format("it needs from {} seconds to a year of voltage", kFewestEvenSamples)});
      return;
    }
    const WaveletEnergies energies = transform_.energies();
    analysis["dwt"] = finding({{"approximation_energy", energies.approximation},
                               {"detail_energy", energies.details},
                               {"samples", transform_.length}},
                              notes);
    const Indicators values = meter_.indicators();
    Json indicators;
    for (size_t k = 0; k < kIndicatorCount; ++k) indicators[kIndicatorNames[k]] = values[k];
    analysis["indicators"] = finding(std::move(indicators), notes);
  }

 private:
  WaveletTransform transform_;
  IndicatorMeter meter_{1, false, {256}};
  EvenVoltage voltage_{{.reads_low = "the fast changes"}, [this](double voltage_v) {
                         transform_.push(voltage_v);
                         meter_.push(voltage_v);
                       }};
};

/// Online impedance. Of the windows that have a valid point, it keeps a bounded number, evenly spread.
class ImpedanceWindows {
 public:
  explicit ImpedanceWindows(const SeriesAnalysisSettings& settings)
      : eis_({.window_s = settings.window_s, .lag = {settings.voltage_filter_s, settings.voltage_delay_s}}),
        counts_soc_(known(settings.capacity_ah)) {
    eis_.set_soc(known(settings.soc_pct) ? settings.soc_pct : 100, settings.capacity_ah);
  }

  void push(const Sample& sample) {
    eis_.push({&sample, 1}, fresh_);
    keep_fresh();
  }

  Json finish() {
    eis_.finish(fresh_);
    keep_fresh();
    if (all_ == 0) return finding({}, {"the file is shorter than a window, or sampled too slowly or unevenly for one"});
    if (kept_.empty()) {
      return finding({}, {"no point is valid: the load varies too little, the samples are too slow or uneven for it, "
                          "or the current's sign is reversed"});
    }
    Notes notes;
    if (stride_ > 1) notes.push_back(fmt::format("these are {} of the {} windows with a result", kept_.size(), valid_));
    if (const int64_t restarts = eis_.flaws().restarts; restarts > 0)
      notes.push_back(fmt::format("the windows start afresh {} times, at a gap or a change of the rate", restarts));
    if (counts_soc_ && std::ranges::any_of(kept_, [](const auto& w) { return w.soc_pct < -10 || w.soc_pct > 110; }))
      notes.emplace_back("the state of charge leaves 0 to 100 %: check the capacity, its start and the current's sign");
    Json windows = Json::array();
    for (const OnlineSpectrum& window : kept_) windows.push_back(describe(window));
    return finding(std::move(windows), notes);
  }

 private:
  void keep_fresh() {
    for (OnlineSpectrum& window : fresh_) {
      ++all_;
      if (std::ranges::none_of(window.points, &OnlinePoint::valid) || valid_++ % stride_ != 0) continue;
      if (!counts_soc_) window.soc_pct = kUnknown;
      kept_.push_back(std::move(window));
      if (kept_.size() <= kMostWindows) continue;
      for (size_t i = 1; 2 * i < kept_.size(); ++i) kept_[i] = std::move(kept_[2 * i]);
      kept_.resize(kMostWindows / 2 + 1);
      stride_ *= 2;
    }
    fresh_.clear();
  }

  OnlineEis eis_;
  bool counts_soc_;
  OnlineEis::Spectra fresh_;
  OnlineEis::Spectra kept_;
  size_t all_ = 0;
  size_t valid_ = 0;
  size_t stride_ = 1;
};

Json predict(const InputFile& file, const ReadOptions& options, const TrainedModel& model) {
  SeriesReader reader(file, options);
  Observations observations = observe_file(reader, {}, model.method(), model.card()).observations;
  Notes notes;
  if (observations.size() > kMostObservations) {
    observations.resize(kMostObservations);
    notes.push_back(fmt::format("only the first {} charges or loads are used", kMostObservations));
  }
  const CyclePredictions cycles = predict_cycles(model, observations, notes);
  if (!cycles.empty()) return finding(describe_predictions(cycles, model.card().rated_ah), notes);
  notes.push_back(fmt::format("it needs {}, like those it was trained on", model.method().input()));
  return finding({}, notes);
}

}  // namespace

double largest_swing_ah(const InputFile& file, const ReadOptions& options) {
  SeriesReader reader(file, options);
  double in_ah = 0;
  double out_ah = 0;
  double largest_ah = 0;
  Sample before{kUnknown};
  for (SeriesRow row; reader.next(row); before = row.sample) {
    const double interval_s = row.sample.time_s - before.time_s;
    if (!(interval_s <= kLongestCountedIntervalS)) continue;
    const double amount_ah = (row.sample.current_a + before.current_a) / 2 * interval_s / kSecondsPerHour;
    in_ah = amount_ah < 0 ? 0 : in_ah + amount_ah;
    out_ah = std::max(0.0, out_ah - amount_ah);
    largest_ah = std::max({largest_ah, in_ah, out_ah});
    if (in_ah > 0.1 * largest_ah) out_ah = 0;
  }
  return largest_ah;
}

Json analyse_series(const InputFile& file, const ReadOptions& options, const ValueRange& span_s,
                    const SeriesAnalysisSettings& settings) {
  Preview preview(span_s);
  VoltageFeatures features;
  ImpedanceWindows windows(settings);
  std::optional<DvaStream> dva;
  Notes dva_notes;
  const double capacity_ah = known(settings.capacity_ah) ? settings.capacity_ah : largest_swing_ah(file, options);
  if (capacity_ah < 1e-7 || !std::isfinite(capacity_ah)) {
    dva_notes.emplace_back("the file has no charge or discharge");
  } else {
    dva.emplace(DvaSettings{capacity_ah, settings.soc_pct});
    if (!known(settings.capacity_ah)) {
      dva_notes.push_back(fmt::format(
          "with no capacity given, 100 % stands for the file's largest charge or discharge, {:.4g} Ah", capacity_ah));
    }
  }
  SeriesReader reader(file, options);
  for (SeriesRow row; reader.next(row);) {
    preview.push(row.sample);
    features.push(row.sample);
    windows.push(row.sample);
    if (dva) dva->push({&row.sample, 1});
  }
  Json analysis = {{"preview", preview.describe()},
                   {"eis", windows.finish()},
                   {"dva", finding(dva ? dva_json(dva->result(nullptr)) : Json(), dva_notes)},
                   {"model", settings.model != nullptr ? predict(file, options, *settings.model)
                                                       : finding({}, {"no model was chosen"})}};
  features.finish_into(analysis);
  return analysis;
}

Json analyse_sweeps(const InputFile& file, const ReadOptions& options) {
  FileReport told_already;
  const std::vector<LabSpectrum> spectra = read_spectrum_file(file, options, &told_already);
  Json sweeps = Json::array();
  for (size_t i = 0; i < std::min(spectra.size(), kMostSweeps); ++i)
    sweeps.push_back(describe_lab(spectra[i], ImpedanceDetail::curves));
  Notes notes;
  if (spectra.size() > kMostSweeps)
    notes.push_back(fmt::format("these are the first {} of its {} sweeps", kMostSweeps, spectra.size()));
  return finding(std::move(sweeps), notes);
}

}  // namespace cellbench
