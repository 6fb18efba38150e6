#pragma once

#include <cstdlib>

namespace cellbench {

#if defined(__x86_64__)
/// CELLBENCH_PLAIN_CPU=1 chooses the code that every x86-64 runs, so that tests reach it too.
inline bool has_avx2() {
  static const bool has =
      __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && std::getenv("CELLBENCH_PLAIN_CPU") == nullptr;
  return has;
}

template <class Work>
[[gnu::target("avx2,fma"), gnu::flatten]] void run_with_avx2(const Work& work) {
  work();
}
#endif

/// Compiles `work`, with all that it calls, once for each instruction set, and runs the best that this CPU has.
template <class Work>
void run_vectorised(const Work& work) {
#if defined(__x86_64__)
  if (has_avx2()) return run_with_avx2(work);
#endif
  work();
}

}  // namespace cellbench
