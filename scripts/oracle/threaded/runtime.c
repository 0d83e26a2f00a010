// Linked into the native build, without instrumentation. Nothing here orders two threads.
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>

static unsigned long long seed, streams;
static _Thread_local unsigned long long state;

__attribute__((constructor)) static void begin(void) {
  const char *given = getenv("ORACLE_SEED");
  seed = given ? strtoull(given, 0, 10) : 0;
}

static unsigned draw(void) {
  if (!state) state = seed * 1000003 + __atomic_add_fetch(&streams, 1, __ATOMIC_RELAXED) * 7919;
  state = state * 6364136223846793005ULL + 1442695040888963407ULL;
  return (state ^ state >> 29) * 0xbf58476d1ce4e5b9ULL >> 32;
}

// Varies the interleaving.
static void dawdle(void) {
  unsigned choice = draw() % 8;
  struct timespec pause = {0, draw() % 300000};
  if (choice == 0) syscall(SYS_nanosleep, &pause, 0);
  if (choice == 1) syscall(SYS_sched_yield);
}

unsigned __ikos_nondet_uint(void) {
  dawdle();
  return draw();
}

void oracle_see(int probe, unsigned value) {
  char line[32], *start = line + sizeof line;
  *--start = '\n';
  do *--start = '0' + value % 10; while (value /= 10);
  *--start = ' ';
  do *--start = '0' + probe % 10; while (probe /= 10);
  syscall(SYS_write, 1, start, line + sizeof line - start);
  dawdle();
}

// glibc's C11 threads bypass the sanitizer, so these go through the functions that it intercepts.
int thrd_create(thrd_t *thread, thrd_start_t routine, void *argument) {
  return pthread_create(thread, 0, (void *(*)(void *))routine, argument);
}

int thrd_join(thrd_t thread, int *result) {
  void *value;
  int status = pthread_join(thread, &value);
  if (result) *result = (int)(long)value;
  return status;
}

int thrd_detach(thrd_t thread) { return pthread_detach(thread); }
void thrd_exit(int result) { pthread_exit((void *)(long)result); }
int mtx_init(mtx_t *lock, int type) { return pthread_mutex_init((pthread_mutex_t *)lock, 0); }
int mtx_lock(mtx_t *lock) { return pthread_mutex_lock((pthread_mutex_t *)lock); }
int mtx_trylock(mtx_t *lock) { return pthread_mutex_trylock((pthread_mutex_t *)lock) != 0; }
int mtx_unlock(mtx_t *lock) { return pthread_mutex_unlock((pthread_mutex_t *)lock); }
void call_once(once_flag *flag, void (*routine)(void)) {
  pthread_once((pthread_once_t *)flag, routine);
}
