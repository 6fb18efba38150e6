// "sim-eis" and "sim-multiplexer": a meter that takes as long as a real one, and the relays that lead it to a cell.
#include <list>

#include "core/random.h"
#include "drivers/registry.h"
#include "drivers/sim/world.h"

namespace cellbench {
namespace {

constexpr double kSecondsPerPoint = 0.2;
constexpr double kVoltageNoiseV = 3e-6;

class SimEisMeter final : public Device, public EisMeter {
 public:
  explicit SimEisMeter(const DeviceContext& context)
      : clock_(context.clock), world_(context.world), noise_{hash_text(context.name)} {}

  std::string bus() const override { return kSimBus; }
  bool simulated() const override { return true; }
  EisMeter* eis_meter(const Binding& binding) override {
    wired_.push_back(binding);
    return this;
  }

  Info info() const override { return {.min_hz = 1e-3, .max_hz = 1e5}; }

  std::string identify() override { return "Simulated EIS meter"; }

  void start(const SweepRequest& request) override {
    connected_slot();
    request_ = request;
    spectrum_.clear();
    point_start_s_ = clock_.monotonic_s();
  }

  /// Each point is taken when its turn comes, so a cell that is still relaxing shows it.
  std::optional<Spectrum> poll() override {
    SimSlot& slot = connected_slot();
    while (spectrum_.size() < request_.frequencies_hz.size()) {
      const double frequency_hz = request_.frequencies_hz[spectrum_.size()];
      const double point_end_s = point_start_s_ + kSecondsPerPoint + (request_.averages + 1) / frequency_hz;
      if (clock_.monotonic_s() < point_end_s) return std::nullopt;
      point_start_s_ = point_end_s;
      const std::complex<double> impedance = slot.cell->impedance_ohm(frequency_hz);
      const double noise_ohm = kVoltageNoiseV / request_.amplitude_a / std::sqrt(request_.averages);
      spectrum_.push_back({frequency_hz, impedance.real() + noise_ohm * noise_.normal(),
                           impedance.imag() + noise_ohm * noise_.normal()});
    }
    return spectrum_;
  }

  void abort() override { request_ = {}; }

 private:
  SimSlot& connected_slot() { return world_.slot_on_meter(wired_, clock_.monotonic_s()); }

  const Clock& clock_;
  SimWorld& world_;
  Random noise_;
  std::vector<Binding> wired_;
  SweepRequest request_;
  Spectrum spectrum_;
  double point_start_s_ = 0;
};

class SimRelay final : public Relay {
 public:
  SimRelay(SimWorld& world, std::string channel) : world_(world), channel_(std::move(channel)) {}

  void set_closed(bool closed) override {
    world_.closed_relays.erase(channel_);
    if (closed) world_.closed_relays.insert(channel_);
  }
  bool is_closed() override { return world_.closed_relays.contains(channel_); }

 private:
  SimWorld& world_;
  std::string channel_;
};

class SimMultiplexer final : public Device {
 public:
  explicit SimMultiplexer(SimWorld& world) : world_(world) {}

  std::string bus() const override { return kSimBus; }
  bool simulated() const override { return true; }
  Relay* relay(const Binding& binding) override { return &relays_.emplace_back(world_, binding.channel); }

 private:
  SimWorld& world_;
  std::list<SimRelay> relays_;
};

}  // namespace

std::unique_ptr<Device> make_sim_eis_meter(Fields& /*settings*/, const DeviceContext& context) {
  return std::make_unique<SimEisMeter>(context);
}

std::unique_ptr<Device> make_sim_multiplexer(Fields& /*settings*/, const DeviceContext& context) {
  return std::make_unique<SimMultiplexer>(context.world);
}

}  // namespace cellbench
