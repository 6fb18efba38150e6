#pragma once

#include <optional>

#include "core/errors.h"
#include "formats/series_reader.h"

namespace cellbench {

/// Checks the sign of the current against the cell itself, whose voltage rises with a current that charges it.
class SignCheck {
 public:
  void add(const SeriesRow& row, long line);

  /// Why the sign looks wrong so far, if it does. `column` is the current's.
  std::optional<Problem> doubt(Place column) const;
  /// The current has never been negative, yet the cell has clearly been discharged.
  bool lacks_sign() const { return !has_negative() && contrary_line_ > 0; }

 private:
  bool has_negative() const;
  void count_edge(const Sample& sample, long line);
  void follow_stretch(const SeriesRow& row, long line);

  Sample before_{kUnknown};
  std::optional<int64_t> step_before_;
  double largest_a_ = 0;
  double lowest_a_ = 0;
  double largest_counted_a_ = 0;
  long agreeing_edges_ = 0;
  long contrary_edges_ = 0;
  long contrary_edge_line_ = 0;

  // A stretch is a run of rows whose current keeps its sign.
  int stretch_sign_ = 0;
  double stretch_start_v_ = 0;
  double stretch_start_a_ = 0;
  bool stretch_counted_ = false;
  long agreeing_stretches_ = 0;
  long contrary_stretches_ = 0;
  long contrary_line_ = 0;
};

}  // namespace cellbench
