// estimate dwt-temperature: a cell type's temperature correction, from a run at several temperatures.
#include <fmt/format.h>

#include "daemon/analysis/step_cursor.h"
#include "daemon/cli/flags.h"
#include "daemon/cli/inputs.h"
#include "daemon/store/store.h"
#include "estimators/dwt/temperature.h"

namespace cellbench {
namespace {

constexpr int64_t kMostCyclesApart = 20;

struct DwtTemperatureFlags {
  int64_t run_id = 0;
  std::string data;
  bool json = false;
};

/// Cuts a run into the same windows as the estimator does.
class WindowCollector final : public StepCursor::Visitor {
 public:
  explicit WindowCollector(double rated_ah) : windows_{{.rated_ah = rated_ah}} {}

  void begin_step(Database& /*database*/, const StepRecord& step) override {
    in_checkpoint_ = step.checkpoint != 0;
    keep(in_checkpoint_ ? windows_.close() : windows_.begin_step({step.cycle, step.load, step.chamber_c}));
  }
  bool wants_samples() const override { return !in_checkpoint_; }
  void observe(std::span<const Sample> samples) override { keep(windows_.observe(samples)); }
  void end_step(const StepRecord& step) override { keep(windows_.end_step(ran_whole(step))); }

  /// A window that is still open counts only if the run is over.
  const std::vector<LoadWindow>& finish(bool run_is_over) {
    if (run_is_over) keep(windows_.close());
    return kept_;
  }

 private:
  void keep(const std::vector<LoadWindow>& ended) { kept_.insert(kept_.end(), ended.begin(), ended.end()); }

  LoadWindows windows_;
  std::vector<LoadWindow> kept_;
  bool in_checkpoint_ = false;
};

DwtTemperatureFit fit_run(const DwtTemperatureFlags& flags) {
  Store store({.folder = flags.data, .access = Database::Access::read});
  WindowCollector collector(load_run(store, flags.run_id).rated_ah);
  StepCursor cursor;
  auto progress = StepCursor::Progress::more;
  while (progress == StepCursor::Progress::more) {
    progress = store.read([&](Database& database) { return cursor.advance(database, flags.run_id, collector); });
  }
  return fit_dwt_temperature(collector.finish(progress == StepCursor::Progress::finished));
}

int dwt_temperature_command(const DwtTemperatureFlags& flags) {
  const DwtTemperatureFit fit = fit_run(flags);
  if (fit.table.empty()) {
    throw InputError({flags.data}, fmt::format("run {} has no dynamic load at two chamber temperatures", flags.run_id),
                     "Run examples/protocols/dwt-temperature.json on a channel with a chamber.");
  }
  if (fit.cycles_apart > kMostCyclesApart) {
    warn(fmt::format("the temperatures are {} cycles apart, so the table includes that much aging", fit.cycles_apart));
  }
  std::vector<std::string> rows;
  for (const DwtTemperatureRow& row : fit.table) {
    rows.push_back(fmt::format(R"({{"temperature_c": {:g}, "approximation_pct": {:.3f}, "detail_pct": [{:.2f}]}})",
                               row.temperature_c, row.approximation_pct, fmt::join(row.detail_pct, ", ")));
  }
  if (flags.json) {
    fmt::print("{{\"dwt_temperature\": [{}]}}\n", fmt::join(rows, ", "));
  } else {
    fmt::print("// From {} in run {}. Add this to the cell's file.\n\"dwt_temperature\": [\n  {}\n]\n",
               fit.load.empty() ? "the random loads" : fit.load, flags.run_id, fmt::join(rows, ",\n  "));
  }
  return 0;
}

}  // namespace

void add_dwt_temperature_command(Subcommand estimate) {
  static DwtTemperatureFlags flags;
  const Subcommand command = estimate.add("dwt-temperature", "Fit the DWT method's temperature correction to a run",
                                          dwt_temperature_command, flags);
  command.integer("RUN_ID", flags.run_id, 0, 1e15, "A run of one profile at several temperatures").required();
  command.data(flags.data).required();
  command.json(flags.json);
}

}  // namespace cellbench
