#pragma once

#include "drivers/links/stream.h"

namespace cellbench {

/// -1 if the setting "imaginary_sign" says that the meter reports a capacitive cell's imaginary part as positive.
double read_imaginary_sign(Fields& settings);

/// What the EIS meters have in common: lines of text, with long silences while they measure.
class SerialMeter : public Device, public EisMeter {
 public:
  EisMeter* eis_meter(const Binding& binding) final { return binding.port.empty() ? this : nullptr; }
  Info info() const final { return info_; }

 protected:
  /// Reads "serial" and "imaginary_sign".
  SerialMeter(Fields& settings, const DeviceContext& context);

  void check_serial(const std::string& found, const Stream& stream) const;
  /// Refuses a sweep that is empty or beyond the meter's frequencies.
  void check_frequencies(const SweepRequest& request, const Stream& stream) const;
  /// A line if there is one. Only past `due_s` does it wait, for one timeout, after which it fails.
  std::optional<std::string> next_line(Stream& stream, double due_s) const;
  void add_point(double frequency_hz, double re_ohm, double reported_im_ohm);

  const Clock& clock_;
  Info info_;
  Spectrum spectrum_;

 private:
  std::string expected_serial_;
  double imaginary_sign_;
};

}  // namespace cellbench
