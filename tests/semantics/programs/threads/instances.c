#include <pthread.h>
extern int __ikos_nondet_int(void);
// Each instance of a thread has a lock of its own, under one name.
int total;

static void *add(void *lock) {
  pthread_mutex_lock(lock);
  total = 1; // ALARM race
  pthread_mutex_unlock(lock);
  return 0;
}
static void *manage(void *unused) {
  pthread_t helper;
  pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  pthread_create(&helper, 0, add, &lock);
  pthread_join(helper, 0);
  return 0;
}
int main(void) {
  pthread_t manager;
  while (__ikos_nondet_int()) pthread_create(&manager, 0, manage, 0);
}
