#include <fmt/format.h>

#include <algorithm>

#include "core/json.h"
#include "core/text.h"
#include "daemon/cli/inputs.h"
#include "daemon/cli/learning.h"

namespace cellbench {
namespace {

std::vector<size_t> tested_cells(const LearningArguments& arguments, const std::vector<ObservedCell>& cells) {
  std::vector<std::string> names;
  names.reserve(cells.size());
  for (const ObservedCell& cell : cells) names.push_back(cell.origin.name);
  std::vector<size_t> tested;
  for (const std::string& name : arguments.test_cells) {
    tested.push_back(flag_value("--test-cell", name).as_choice(names));
  }
  for (size_t i = 0; i < cells.size() && arguments.test_cells.empty(); ++i) tested.push_back(i);
  return tested;
}

double coverage_pct(size_t covered, size_t of) {
  return of > 0 ? 100 * static_cast<double>(covered) / static_cast<double>(of) : kUnknown;
}

Json describe_fold(const std::string& cell, const Fold& fold, const std::string& estimator) {
  Json result = {
      {"cell", cell}, {"unanswered", fold.unanswered}, {"scores", Json::object()}, {"points", Json::array()}};
  for (const auto& [name, score] : fold.scores) {
    result["scores"][name] = {{"count", score.error.count},
                              {"rmse_pct", 100 * score.error.rmse},
                              {"mae_pct", 100 * score.error.mae},
                              {"max_pct", 100 * score.error.max},
                              {"coverage_pct", coverage_pct(score.covered, score.with_interval)}};
  }
  for (const TestedPoint& point : fold.points) {
    const Prediction& said = point.said.at(estimator);
    Json& row = result["points"].emplace_back(Json{{"cycle", point.cycle},
                                                   {"measured_pct", 100 * point.measured},
                                                   {"soh_pct", 100 * said.soh},
                                                   {"deviation_pct", 100 * said.deviation},
                                                   {"out_of_range", point.out_of_range},
                                                   {"note", said.note}});
    if (point.said.contains("fused")) row["fused_pct"] = 100 * point.said.at("fused").soh;
  }
  const LifeTrial& life = fold.life;
  result["remaining_life"] =
      !known(life.true_cycles) ? Json() : Json{{"at_cycle", life.at_cycle},     {"true_cycles", life.true_cycles},
                                               {"cycles", life.foreseen.value}, {"low", life.foreseen.low},
                                               {"high", life.foreseen.high},    {"note", life.foreseen.note}};
  return result;
}

/// Each method over all folds: the mean of their RMSEs, and the RMSE of all points.
Json describe_overall(const std::vector<Fold>& folds) {
  std::map<std::string, std::vector<FoldScore>> by_method;
  for (const Fold& fold : folds) {
    for (const auto& [name, score] : fold.scores) by_method[name].push_back(score);
  }
  Json overall = Json::object();
  for (const auto& [name, scores] : by_method) {
    FoldScore all;
    double mean_rmse = 0;
    double squares = 0;
    for (const FoldScore& score : scores) {
      mean_rmse += score.error.rmse / static_cast<double>(scores.size());
      squares += score.error.rmse * score.error.rmse * static_cast<double>(score.error.count);
      all.error.count += score.error.count;
      all.covered += score.covered;
      all.with_interval += score.with_interval;
    }
    overall[name] = {{"count", all.error.count},
                     {"mean_rmse_pct", 100 * mean_rmse},
                     {"rmse_pct", 100 * std::sqrt(squares / static_cast<double>(all.error.count))},
                     {"coverage_pct", coverage_pct(all.covered, all.with_interval)}};
  }
  return overall;
}

void print_evaluation(const Json& result) {
  std::vector<std::string> methods = {result["estimator"]};
  for (const auto& entry : result["overall"].items()) {
    if (entry.key() != methods[0]) methods.push_back(entry.key());
  }
  const auto row = [&](const std::string& title, const std::string& count, const Json& scores, const char* key) {
    fmt::print("{:<22}{:>7}", title, count);
    for (const std::string& name : methods) {
      const double value = scores.contains(name) ? number_or_unknown(scores[name][key]) : kUnknown;
      fmt::print("{:>{}}", number_text(value, 2), std::max<size_t>(name.size(), 6) + 2);
    }
    fmt::print("\n");
  };
  fmt::print("RMSE in SOH points of the rated {:g} Ah\n{:<22}{:>7}  {:>6}\n", result["rated_ah"].get<double>(),
             "Tested cell", "Scored", fmt::join(methods, "  "));
  for (const Json& fold : result["folds"])
    row(fold["cell"], std::to_string(fold["points"].size()), fold["scores"], "rmse_pct");
  row("Mean of the cells", "", result["overall"], "mean_rmse_pct");
  row("All points", to_text(result["overall"][methods[0]]["count"]), result["overall"], "rmse_pct");
  row("In 90 % interval, %", "", result["overall"], "coverage_pct");
  const char* gap = "\n";
  for (const Json& fold : result["folds"]) {
    const Json& life = fold["remaining_life"];
    if (life.is_null()) continue;
    const auto cycles = [&](const char* key) { return number_text(number_or_unknown(life[key]), 0); };
    const std::string note = life["note"];
    fmt::print("{}{} at cycle {} had {} cycles left to {:g} %; foreseen: {}\n", std::exchange(gap, ""),
               fold["cell"].get<std::string>(), cycles("at_cycle"), cycles("true_cycles"),
               result["end_of_life_pct"].get<double>(),
               note.empty() ? fmt::format("{} ({} to {})", cycles("cycles"), cycles("low"), cycles("high")) : note);
  }
}

}  // namespace

int evaluate_command(const LearningArguments& arguments) {
  const LearningData data(arguments);
  EvaluationPlan plan = arguments.plan;
  plan.end_of_life_soh = arguments.end_of_life_pct / 100;
  if (data.cells.size() == 1 && !plan.forward && plan.known_cycles < 0) {
    throw InputError({arguments.dataset}, "with one cell, none can be left out", "Add --forward.");
  }
  std::vector<Fold> folds;
  Json described = Json::array();
  for (const size_t tested : tested_cells(arguments, data.cells)) {
    const std::string& name = data.cells[tested].origin.name;
    const Fold& fold = folds.emplace_back(
        evaluate_fold(*data.method, data.card, data.cells, tested, plan, progress_printer("For " + name + ": ")));
    if (fold.unanswered > 0) warn(fmt::format("{}: {} capacities had no estimate to judge", name, fold.unanswered));
    described.push_back(describe_fold(name, fold, data.card.estimator));
  }
  const Json result = {{"estimator", data.card.estimator},
                       {"settings", data.card.settings.values()},
                       {"rated_ah", data.card.rated_ah},
                       {"end_of_life_pct", arguments.end_of_life_pct},
                       {"folds", described},
                       {"overall", describe_overall(folds)}};
  if (result["overall"].empty())
    throw InputError({arguments.dataset}, "no measured capacity is left to test an estimate on");
  if (arguments.json) {
    fmt::print("{}\n", to_text(result, 2));
  } else {
    print_evaluation(result);
  }
  return 0;
}

}  // namespace cellbench
