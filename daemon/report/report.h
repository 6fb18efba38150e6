#pragma once

#include "daemon/views/health_report.h"

namespace cellbench {

/// One self-contained HTML file about a run, which must exist. `utc_s` dates it.
std::string html_report(Database& database, int64_t run_id, const EndOfLifeThreshold& threshold, double utc_s);

}  // namespace cellbench
