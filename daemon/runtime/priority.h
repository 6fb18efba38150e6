#pragma once

#include <pthread.h>
#include <future>

namespace cellbench {

/// Puts the calling thread ahead of all ordinary ones. False if the system does not grant that.
bool take_real_time_priority();

/// Each gives way to those before it.
enum class Priority {
  ordinary,
  yielding,  ///< Work that a client can ask for at will.
  low,
  idle  ///< Gets only the time that nothing else wants.
};

/// Of the calling thread, for good. Once it is lowered, later calls do nothing.
void lower_priority_to(Priority priority);

/// Waits for `job`, which gets a thread of its own, since one cannot get its priority back. It must take no lock that
/// control or recording needs.
template <class Job>
auto at_priority(Priority priority, const Job& job) {
  const auto lowered = [&] {
    lower_priority_to(priority);
    return job();
  };
  return std::async(std::launch::async, lowered).get();
}

/// For what a control thread shares with others. Whoever holds it runs at the priority of whoever waits for it, so a
/// busy machine cannot hold control up by starving the holder.
class PriorityMutex {
 public:
  PriorityMutex();
  PriorityMutex(const PriorityMutex&) = delete;
  PriorityMutex& operator=(const PriorityMutex&) = delete;
  ~PriorityMutex() { pthread_mutex_destroy(&mutex_); }

  void lock() { pthread_mutex_lock(&mutex_); }
  void unlock() { pthread_mutex_unlock(&mutex_); }

 private:
  pthread_mutex_t mutex_{};
};

}  // namespace cellbench
