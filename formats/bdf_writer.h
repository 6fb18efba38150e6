// Battery Data Format CSV with the preferred labels.
#pragma once

#include <string>

#include "formats/series_reader.h"

namespace cellbench {

void append_bdf_header(std::string& out);
/// One line. Numbers read back exactly, and what is unknown is left empty.
void append_bdf_row(std::string& out, const SeriesRow& row);

}  // namespace cellbench
