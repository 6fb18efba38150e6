#pragma once

#include <nlohmann/json_fwd.hpp>

#include "formats/conversion.h"

namespace cellbench {

/// `format`, `notes` and `warnings`.
nlohmann::json describe_file(const FileReport& report);
/// Those, and `kind`, `rows` and `ranges`, of a file that has been read to its end.
nlohmann::json describe_file(const Conversion& conversion);

}  // namespace cellbench
