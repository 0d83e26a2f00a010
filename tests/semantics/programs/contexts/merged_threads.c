// options: --merge-contexts=always
// Threads and locks are followed through merged calls.
#include <pthread.h>
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int guarded, bare, early, late;
static void set_early(int to) { early = to; } // SAFE race
static void add_guarded(void) { guarded = 1; } // SAFE race
static void unlock(void) { pthread_mutex_unlock(&lock); }
static void *work(void *given) {
  pthread_mutex_lock(&lock);
  add_guarded();
  unlock();
  bare = early; // ALARM race
  *(int *)given = 0; // ALARM race
  late = 0;
  return 0;
}
static void start(int *given) {
  pthread_t thread;
  pthread_create(&thread, 0, work, given);
}
int main(void) {
  int local = 1;
  set_early(1), set_early(2);
  start(&local), start(&local);
  pthread_mutex_lock(&lock);
  add_guarded();
  late = 1; // ALARM race
  unlock();
  if (1 / late > 1) return 0; // ALARM dbz
  return 1 / local; // ALARM race
}
