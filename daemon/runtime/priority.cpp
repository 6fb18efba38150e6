#include "daemon/runtime/priority.h"

#include <sched.h>
#include <unistd.h>
#include <utility>

namespace cellbench {
namespace {

/// Below the kernel's interrupt threads, on which the instruments' replies depend.
constexpr int kControlPriority = 10;
constexpr int kYieldingNiceness = 5;
constexpr int kLowNiceness = 10;

}  // namespace

bool take_real_time_priority() {
  const sched_param parameters{kControlPriority};
  // Round robin, so that one bus that spins cannot starve another.
  return sched_setscheduler(0, SCHED_RR | SCHED_RESET_ON_FORK, &parameters) == 0;
}

void lower_priority_to(Priority priority) {
  thread_local bool is_lowered = false;
  if (priority == Priority::ordinary || std::exchange(is_lowered, true)) return;
  if (priority == Priority::idle) {
    const sched_param none{};
    sched_setscheduler(0, SCHED_IDLE, &none);
  } else {
    [[maybe_unused]] const int niceness = nice(priority == Priority::low ? kLowNiceness : kYieldingNiceness);
  }
}

PriorityMutex::PriorityMutex() {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
  if (pthread_mutex_init(&mutex_, &attributes) != 0) pthread_mutex_init(&mutex_, nullptr);
  pthread_mutexattr_destroy(&attributes);
}

}  // namespace cellbench
