#include "tests/drivers/support/scripted_peer.h"

#include <algorithm>
#include <sstream>

#include "core/json.h"

namespace cellbench {

std::string from_hex(std::string_view digits) {
  std::istringstream words{std::string(digits)};
  std::string bytes;
  for (unsigned value = 0; words >> std::hex >> value;) bytes += static_cast<char>(value);
  return bytes;
}

class ScriptedPeer::Player final : public Emulator, Responder {
 public:
  Player(ScriptedPeer& peer, Responder* fallback) : peer_(peer), fallback_(fallback) {}

  std::vector<EmulatedPort> ports() override { return {{this}}; }
  void reboot() override {}

 private:
  size_t request_length(std::string_view pending) override {
    for (const auto& entry : peer_.script_) {
      if (pending.starts_with(entry.first)) return entry.first.size();
    }
    return fallback_ != nullptr ? fallback_->request_length(pending) : 0;
  }

  std::string answer(std::string_view request) override {
    const auto found = peer_.script_.find(peer_.heard_.emplace_back(request));
    return found != peer_.script_.end() ? found->second : fallback_->answer(request);
  }

  ScriptedPeer& peer_;
  Responder* fallback_;
};

ScriptedPeer::ScriptedPeer(Script script, Responder* fallback) : script_(std::move(script)), server_(scratch_.path()) {
  const std::string entry =
      server_.add("peer", std::make_unique<Player>(*this, fallback), parse_document("{}", "peer"));
  address_ = Json::parse(entry).at("address");
  server_.start();
}

void ScriptedPeer::change(const std::string& request, const std::string& reply) {
  server_.call([&] { script_[request] = reply; });
}

std::vector<std::string> ScriptedPeer::heard() {
  std::vector<std::string> copy;
  server_.call([&] { copy = heard_; });
  return copy;
}

bool ScriptedPeer::has_heard(const std::string& request) { return std::ranges::count(heard(), request) > 0; }

}  // namespace cellbench
