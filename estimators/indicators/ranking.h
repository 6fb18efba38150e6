// Which indicators follow a cell's life (Eqs. 3 and 4 of El-Dalahmeh et al.). It needs no capacities.
#pragma once

#include <vector>

namespace cellbench {

/// One indicator over one cell's life, oldest first.
using Trajectory = std::vector<double>;

struct IndicatorRank {
  /// How far its rises outnumber its falls or the reverse, as a share of all steps: the mean over the cells.
  double monotonicity = 0;
  /// The weakest correlation between two cells, with their lives stretched to one length. For a single cell, the
  /// correlation with time.
  double trendability = 0;

  double score() const { return monotonicity + trendability; }
};

/// Unknown values, and cells that have fewer than three others, do not count.
IndicatorRank rank_indicator(std::vector<Trajectory> cells);

}  // namespace cellbench
