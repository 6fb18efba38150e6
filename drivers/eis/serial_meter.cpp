#include "drivers/eis/serial_meter.h"

#include <fmt/format.h>

#include "drivers/links/serial_number.h"

namespace cellbench {

double read_imaginary_sign(Fields& settings) {
  const Node* sign = settings.optional("imaginary_sign");
  return sign != nullptr && sign->as_choice({"normal", "inverted"}) == 1 ? -1 : 1;
}

SerialMeter::SerialMeter(Fields& settings, const DeviceContext& context)
    : clock_(context.clock),
      expected_serial_(settings.text("serial")),
      imaginary_sign_(read_imaginary_sign(settings)) {}

void SerialMeter::check_serial(const std::string& found, const Stream& stream) const {
  cellbench::check_serial(found, expected_serial_, stream.name());
}

void SerialMeter::check_frequencies(const SweepRequest& request, const Stream& stream) const {
  if (request.frequencies_hz.empty()) stream.refuse("was asked for a sweep without frequencies");
  for (const double frequency_hz : request.frequencies_hz) {
    if (frequency_hz >= info_.min_hz * (1 - 1e-6) && frequency_hz <= info_.max_hz * (1 + 1e-6)) continue;
    stream.refuse(fmt::format("covers {:g} to {:g} Hz, and not {:g} Hz", info_.min_hz, info_.max_hz, frequency_hz));
  }
}

std::optional<std::string> SerialMeter::next_line(Stream& stream, double due_s) const {
  std::optional<std::string> line =
      clock_.monotonic_s() > due_s ? stream.receive(ending_with("\n")) : stream.poll(ending_with("\n"));
  // Nothing more is trimmed: a MethodSCRIPT value may end in a space.
  if (line) line->resize(line->find_last_not_of("\r\n") + 1);
  return line;
}

void SerialMeter::add_point(double frequency_hz, double re_ohm, double reported_im_ohm) {
  spectrum_.push_back({frequency_hz, re_ohm, imaginary_sign_ * reported_im_ohm});
}

}  // namespace cellbench
