#include "tests/fuzz/fuzzing.h"

using namespace cellbench;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Problems().attempt([&] {
    check_evaluation(parse_value({reinterpret_cast<const char*>(data), size}, fuzz_names(), {}));
  });
  return 0;
}
