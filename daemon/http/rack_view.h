// How the rack stands now, from memory alone.
#pragma once

#include "daemon/http/api.h"

namespace cellbench {

nlohmann::json describe_status(const Api& api);
nlohmann::json describe_channel(Bench& bench, const ChannelStatus& status);
nlohmann::json describe_channels(Bench& bench);
nlohmann::json describe_chambers(Bench& bench);
nlohmann::json describe_devices(Bench& bench);

/// Throws HttpError if there is none.
Channel& existing_channel(Bench& bench, const std::string& name);

}  // namespace cellbench
