// Arrays of float32, and loops over them, at the width of the CPU's vectors.
#pragma once

#include <boost/align/aligned_allocator.hpp>
#include <vector>

#include "estimators/signal/vectorised.h"

namespace cellbench {

/// Starts on a cache line, so that no vector straddles two.
using Floats = std::vector<float, boost::alignment::aligned_allocator<float, 64>>;

#if defined(__x86_64__)
template <class Work>
[[gnu::target("avx512f,avx512bw,avx512vl,avx512dq,fma"), gnu::flatten]] void run_with_avx512(const Work& work) {
  work();
}
#endif

/// `run_vectorised`, with AVX-512 as well.
template <class Work>
void run_widest(const Work& work) {
#if defined(__x86_64__)
  if (has_avx2() && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq")) {
    return run_with_avx512(work);
  }
#endif
  run_vectorised(work);
}

}  // namespace cellbench
