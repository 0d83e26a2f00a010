#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <threads.h>
#include <unistd.h>

extern unsigned __ikos_nondet_uint(void);
#define below(limit) (__ikos_nondet_uint() % (limit))

struct pair { unsigned first, second; };
struct box { pthread_mutex_t lock; unsigned guarded, given, result; };
struct node { struct node *next; unsigned fixed, count; };
union word { unsigned whole; unsigned short halves[2]; unsigned char bytes[4]; };

pthread_mutex_t mutex0 = PTHREAD_MUTEX_INITIALIZER, mutex1 = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t mutexes[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
pthread_mutex_t *heap_mutex;
pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
pthread_spinlock_t spin;
mtx_t mtx;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
const struct timespec long_ago;

static inline __attribute__((always_inline)) void *present(void *block) {
  if (!block) _exit(1);
  return block;
}
static void take(pthread_mutex_t *lock) { pthread_mutex_lock(lock); }
static void give(pthread_mutex_t *lock) { pthread_mutex_unlock(lock); }
