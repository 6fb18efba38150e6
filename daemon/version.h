#pragma once

namespace cellbench {

const char* software_version();

}  // namespace cellbench
