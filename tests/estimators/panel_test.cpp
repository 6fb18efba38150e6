#include "estimators/panel.h"

#include "core/json.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

/// Says 2 Ah at the end of each step, and throws in the method that it is told to.
class Fragile final : public Estimator {
 public:
  explicit Fragile(std::string failing) : failing_(std::move(failing)) {}

  void begin_step(const StepContext& /*step*/, Estimates& /*out*/) override { enter("begin_step"); }
  void observe(std::span<const Sample> /*samples*/, Estimates& /*out*/) override { enter("observe"); }
  void end_step(bool /*whole*/, Estimates& out) override {
    out.push_back({.capacity_ah = 2, .uncertainty_ah = 0.1});
    enter("end_step");
  }
  void flush(Estimates& /*out*/) override { enter("flush"); }
  void learn(int64_t /*cycle*/, double /*capacity_ah*/) override { enter("learn"); }
  Json save() const override { return Json::object(); }
  void restore(const Json& /*saved*/) override { enter("restore"); }

 private:
  void enter(const std::string& method) const {
    if (method == failing_) throw std::runtime_error("broken in " + method);
  }

  std::string failing_;
};

Panel panel_failing_in(const std::string& method) {
  Panel::Members members;
  members["fragile"] = std::make_unique<Fragile>(method);
  members["sound"] = std::make_unique<Fragile>("");
  return {{.rated_ah = 2}, std::move(members)};
}

TEST_CASE("an estimator that throws says why once, and the others go on, also across restarts") {
  const std::string method =
      GENERATE(as<std::string>(), "begin_step", "observe", "end_step", "flush", "learn", "restore");
  Json saved = Json::object();
  std::map<std::string, Estimates> by_name;
  for (int cycle = 1; cycle <= 3; ++cycle) {
    Panel panel = panel_failing_in(method);
    panel.restore(saved);
    Estimates out;
    const Sample sample{.time_s = 10.0 * cycle};
    panel.begin_step({.cycle = cycle}, out);
    panel.observe({&sample, 1}, out);
    panel.end_step(true, out);
    panel.flush(out);
    panel.learn(cycle, 2);
    saved = Json::parse(panel.save().dump());
    for (const Estimate& estimate : out) by_name[estimate.estimator].push_back(estimate);
  }
  CHECK(by_name["sound"].size() == 3);
  CHECK(by_name[Fusion::kName].size() == 3);
  const bool spoke_first = method == "flush" || method == "learn" || method == "restore";
  REQUIRE(by_name["fragile"].size() == (spoke_first ? 2 : 1));
  const Estimate& last = by_name["fragile"].back();
  CHECK(!known(last.capacity_ah));
  CHECK(last.note.ends_with("broken in " + method));
  CHECK(last.cycle == (method == "learn" || method == "restore" ? 2 : 1));
}

}  // namespace
}  // namespace cellbench
