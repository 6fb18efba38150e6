#include "core/text.h"
#include "daemon/cli/flags.h"
#include "daemon/cli/learning.h"
#include "estimators/learned/methods.h"

namespace cellbench {
namespace {

std::string settings_help() {
  std::string help = "A setting of the estimator. With their defaults:";
  for (const std::string& name : method_names()) {
    help += "\n" + name;
    for (const SettingSpec& spec : find_method(name)->settings()) {
      help += "\n  " + spec.name + "=" + spec.fallback + "  " + spec.help;
      if (!spec.choices.empty()) help += " (" + join(spec.choices) + ")";
    }
  }
  return help;
}

void training_data(Subcommand command, LearningArguments& a) {
  command.text("--estimator", a.estimator, join(method_names())).takes("E").required();
  const Flag dataset =
      command.text("--dataset", a.dataset, "A folder with capacity.csv, and a time series named after each cell")
          .takes("DIR");
  const Flag data = command.data(a.data).excludes(dataset);
  data.needs(
      command.texts("--run", a.runs, "A stored run to learn from, instead of a dataset").takes("ID").needs(data));
  command.number("--rated-ah", a.rated_ah, 1e-7, 1e5, "The rated capacity of the dataset's cells").excludes(data);
  command.cell(a.cell);
  command.number("--min-soh-pct", a.min_soh_pct, 0, 150, "Pass over the capacities below this");
  command.texts("--set", a.settings, settings_help()).takes("NAME=VALUE");
  command.json(a.json);
  add_series_flags(command, a.reading);
}

}  // namespace

void add_learning_commands(Subcommand root) {
  static LearningArguments a;
  const Subcommand train = root.add("train", "Train a health estimator on files or stored runs", train_command, a);
  training_data(train, a);
  train.text("--out", a.model, "The model file to write").takes("MODEL").required();

  const Subcommand predict = root.add("predict", "Print a file's state of health by cycle, as CSV", predict_command, a);
  predict.text("FILE", a.file, "A time series");
  predict.text("--model", a.model, "A file that `train` wrote").takes("MODEL").required();
  const Flag data = predict.data(a.data);
  data.needs(predict.texts("--run", a.runs, "A stored run, instead of a file").takes("ID").needs(data));
  predict.json(a.json);
  add_series_flags(predict, a.reading);

  const Subcommand evaluate =
      root.add("evaluate", "Score an estimator on each cell left out, or forward in time", evaluate_command, a);
  training_data(evaluate, a);
  evaluate.texts("--test-cell", a.test_cells, "Test only this cell").takes("NAME");
  evaluate.toggle("--forward", a.plan.forward, "Train on each cell's own past alone, by default the first half");
  evaluate.integer("--known-cycles", a.plan.known_cycles, 0, 1e9,
                   "The tested cell's cycles up to this join the training");
  evaluate.integer("--checkpoint-every", a.plan.checkpoint_every, 1, 1e9,
                   "Also score the fused estimate, which is told the capacity every so many cycles");
  evaluate.number("--end-of-life-pct", a.end_of_life_pct, 1, 150, "For the remaining life").shows_default();

  const Subcommand add =
      root.add("add-model", "Put a model in a data folder, for its runs to use", add_model_command, a);
  add.text("MODEL", a.model, "A file that `train` wrote").required();
  add.data(a.data).required();
  add.cell(a.cell);
}

}  // namespace cellbench
