#include "formats/load_table.h"

#include <algorithm>

#include "formats/csv_writer.h"

namespace cellbench {

std::string load_table(std::span<const double> time_s, std::span<const double> power_w, const LoadTableForm& form) {
  std::string out;
  if (!form.power_heading.empty()) {
    out = form.time == LoadTime::duration ? "duration_s" : "time_s";
    out += form.separator + form.power_heading + form.line_end;
  }
  const auto add_row = [&](double seconds, double watts) {
    append_csv_number(out, seconds);
    append_csv_number(out += form.separator, to_digits(form.power_factor * watts, 9));
    out += form.line_end;
  };
  for (size_t i = 0; i < power_w.size(); ++i) {
    const double duration_s = to_digits(time_s[i + 1] - time_s[i], 9);
    add_row(form.time == LoadTime::duration ? duration_s : time_s[form.time == LoadTime::end ? i + 1 : i], power_w[i]);
  }
  // Start times alone do not say when the last interval ends.
  if (form.time == LoadTime::start) add_row(time_s.back(), 0);
  std::replace(out.begin(), out.end(), '.', form.decimal_mark);
  return out;
}

}  // namespace cellbench
