#pragma once

#include "drivers/eis/serial_meter.h"
#include "drivers/emulation/emulator.h"

namespace cellbench {

/// The leads of an emulated EIS meter.
class EmulatedProbe {
 public:
  struct Measurement {
    std::complex<double> impedance_ohm;  ///< With the sign that the meter's entry says it reports.
    double voltage_v = 0;
  };

  EmulatedProbe(Fields& settings, const EmulatorContext& context)
      : clock_(context.clock),
        world_(context.world),
        wired_(context.bindings),
        inverted_(read_imaginary_sign(settings) < 0) {}

  /// Nothing unless they are on exactly one cell, which is at rest.
  std::optional<Measurement> measure(double frequency_hz) const {
    if (loose) return std::nullopt;
    try {
      const CellModel& cell = world_.slot_on_meter(wired_, clock_.monotonic_s()).cell.value();
      const std::complex<double> impedance_ohm = cell.impedance_ohm(frequency_hz);
      return Measurement{inverted_ ? std::conj(impedance_ohm) : impedance_ohm, cell.state().voltage_v};
    } catch (const DeviceError&) {
      return std::nullopt;
    }
  }

  static double point_duration_s(double frequency_hz) { return 0.1 + 2 / frequency_hz; }

  bool loose = false;

 private:
  const Clock& clock_;
  SimWorld& world_;
  std::vector<Binding> wired_;
  bool inverted_;
};

}  // namespace cellbench
