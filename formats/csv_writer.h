// Single fields of the CSV files that the program writes.
#pragma once

#include <string>
#include <string_view>

namespace cellbench {

/// Rounded to so many significant digits, which keeps the noise of arithmetic out of a file.
double to_digits(double value, int digits);
/// The shortest fixed notation that reads back exactly; nothing if the value is not finite.
void append_csv_number(std::string& out, double value);
/// On one line and quoted as needed. Text that a spreadsheet would run as a formula gets a leading apostrophe.
void append_csv_text(std::string& out, std::string_view text);
/// Takes that apostrophe off again.
std::string_view without_formula_guard(std::string_view text);

}  // namespace cellbench
