#pragma once

#include <string>
#include <vector>

namespace cellbench {

/// An estimator, as it is shown to people.
struct EstimatorCard {
  std::string name;
  std::string input;        ///< What it takes, to finish "it needs ...".
  std::string explanation;  ///< How it works, in one sentence.
};

/// In the order of estimator_names().
std::vector<EstimatorCard> estimator_cards();

}  // namespace cellbench
