#pragma once

#include <pthread.h>

namespace cellbench {

/// Puts the calling thread ahead of all ordinary ones. False if the system does not grant that.
bool take_real_time_priority();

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
