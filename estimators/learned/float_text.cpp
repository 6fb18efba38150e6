#include "estimators/learned/float_text.h"

#include <sodium/utils.h>

#include <bit>
#include <stdexcept>

namespace cellbench {

static_assert(std::endian::native == std::endian::little);

std::string floats_to_text(std::span<const float> values) {
  if (values.empty()) return {};
  std::string text(sodium_base64_encoded_len(values.size_bytes(), sodium_base64_VARIANT_ORIGINAL), '\0');
  sodium_bin2base64(text.data(), text.size(), reinterpret_cast<const unsigned char*>(values.data()),
                    values.size_bytes(), sodium_base64_VARIANT_ORIGINAL);
  text.pop_back();
  return text;
}

std::vector<float> floats_from_text(const std::string& text) {
  std::vector<float> values(text.size() * 3 / 4 / sizeof(float) + 1);
  size_t bytes = 0;
  if (sodium_base642bin(reinterpret_cast<unsigned char*>(values.data()), values.size() * sizeof(float), text.data(),
                        text.size(), nullptr, &bytes, nullptr, sodium_base64_VARIANT_ORIGINAL) != 0 ||
      bytes % sizeof(float) != 0) {
    throw std::runtime_error("a list of numbers is not Base64 of float32");
  }
  values.resize(bytes / sizeof(float));
  return values;
}

}  // namespace cellbench
