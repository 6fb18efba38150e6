// network_speed EXAMPLES: the processor seconds of an epoch of real training, with all that goes with it, and of the
// median prediction.
#include <algorithm>
#include <cstdio>
#include <ctime>

#include "estimators/network/network_method.h"
#include "tests/estimators/network_charges.h"

using namespace cellbench;

int main(int /*argc*/, char** argv) {
  const auto now_s = [] { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; };
  const Method& method = network_method();
  const CellHistory life = made_up_life(method, std::stoi(argv[1]), 0.7);
  double second_epoch_s = 0;
  const auto model = method.train({&life, 1}, settings_with(method, {{"epochs", "2"}}),
                                  [&](double fraction, const std::string& /*status*/) {
                                    if (fraction <= 0.5) second_epoch_s = now_s();
                                  });
  const double epoch_s = now_s() - second_epoch_s;
  std::vector<double> predictions_s;
  for (size_t i = 0; i < 21; ++i) {
    const double started_s = now_s();
    model->predict({&life.observations.at(i), 1});
    predictions_s.push_back(now_s() - started_s);
  }
  std::sort(predictions_s.begin(), predictions_s.end());
  std::printf("%f %f\n", epoch_s, predictions_s[10]);
}
