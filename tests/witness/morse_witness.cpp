// morse_witness RATE_HZ CHUNK FREQUENCY_HZ... < float32 voltages, then as many currents
// Prints each frequency's coefficients as JSON, for comparison with a transform by FFT.
#include <iostream>
#include <iterator>

#include "core/json.h"
#include "estimators/eis/morse_transform.h"

using namespace cellbench;

int main(int argc, char** argv) {
  std::vector<double> frequencies_hz;
  for (int i = 3; i < argc; ++i) frequencies_hz.push_back(std::stod(argv[i]));
  std::vector<float> values;
  for (float value = 0; std::cin.read(reinterpret_cast<char*>(&value), sizeof value);) values.push_back(value);

  Json bands(frequencies_hz.size(), Json::object());
  MorseTransform transform(
      std::stod(argv[1]), frequencies_hz, [&](size_t index, std::span<const MorseCoefficients> moments) {
        const MorseGroup& group = transform.groups()[index];
        for (size_t lane = 0; lane < group.band_count; ++lane) {
          Json& band = bands[group.first_band + lane];
          band["period_s"] = group.period_s;
          for (const MorseCoefficients& c : moments)
            band["values"].push_back({c.voltage_re[lane], c.voltage_im[lane], c.current_re[lane], c.current_im[lane]});
        }
      });
  const size_t length = values.size() / 2;
  const size_t chunk = std::stoul(argv[2]);
  for (size_t at = 0; at < length; at += chunk) {
    const size_t count = std::min(chunk, length - at);
    transform.push(std::span(values).subspan(at, count), std::span(values).subspan(length + at, count));
  }
  transform.finish();
  std::cout << bands;
}
