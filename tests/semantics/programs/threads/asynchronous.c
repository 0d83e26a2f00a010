#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
#include <signal.h>
// Destructors of keys and signal handlers run in any thread, without the locks of who set them up.
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_key_t key;
int released, level, seen, early;

static void release(void *value) {
  released++; // ALARM race
  early = 1;
}
static void handle(int number) {
  seen = level; // ALARM race
}
static void *work(void *unused) {
  pthread_setspecific(key, &key);
  pthread_mutex_lock(&lock);
  level = 1; // ALARM race
  pthread_mutex_unlock(&lock);
  return 0;
}
int main(void) {
  pthread_t a, b;
  pthread_mutex_lock(&lock);
  pthread_key_create(&key, release);
  signal(SIGUSR1, handle);
  pthread_mutex_unlock(&lock);
  early = 0; // SAFE race
  pthread_create(&a, 0, work, 0);
  pthread_create(&b, 0, work, 0);
}
