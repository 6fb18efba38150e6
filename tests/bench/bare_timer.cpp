// bare_timer SECONDS [ordinary]: wakes at 100 Hz and does nothing. Prints the 99th percentile of its lateness, in s.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <string>
#include <thread>
#include <vector>

#include "daemon/runtime/priority.h"

int main(int argc, char** argv) {
  if (argc < 2) return 2;
  if (argc == 2) cellbench::take_real_time_priority();
  std::vector<double> late_s(100 * std::stoul(argv[1]));
  auto deadline = std::chrono::steady_clock::now();
  for (double& one : late_s) {
    std::this_thread::sleep_until(deadline += std::chrono::milliseconds(10));
    one = std::chrono::duration<double>(std::chrono::steady_clock::now() - deadline).count();
  }
  std::ranges::sort(late_s);
  std::printf("%g\n", late_s.at(late_s.size() * 99 / 100));
}
