#include "protocols/language/step_parser.h"
#include "tests/fuzz/fuzzing.h"

using namespace cellbench;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Problems().attempt([&] {
    const Step step = parse_step({reinterpret_cast<const char*>(data), size}, fuzz_names(), {});
    // The verb alone gives the direction, so a constant level is never zero or negative.
    if (step.loaded() && !(step.level.constant_value().value_or(1) > 0)) std::abort();
    check_evaluation(step.level);
    for (const End& end : step.ends) check_evaluation(end.threshold);
  });
  return 0;
}
