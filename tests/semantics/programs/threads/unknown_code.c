#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern void unlock_if(int, pthread_mutex_t *), keep(void *);
extern void __VERIFIER_atomic_begin(void), __VERIFIER_atomic_end(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int guarded, sectioned, step, small[1];
char *shared;

static void leave_section(int depth) {
  if (depth > 0) leave_section(depth - 1);
  else __VERIFIER_atomic_end();
}
static void *work(void *unused) {
  pthread_mutex_lock(&lock);
  guarded = 5;
  pthread_mutex_unlock(&lock);
  __VERIFIER_atomic_begin();
  leave_section(2);
  sectioned = 1; // ALARM race
  // The second size is seen only after the block has escaped.
  char *block = malloc(step > 1 ? 1 : 8);
  step = step ? 2 : 1;
  shared = block;
  keep(block);
  return 0;
}
int main(void) {
  pthread_t a, b, c;
  pthread_create(&a, 0, work, 0);
  pthread_create(&b, 0, work, 0);
  pthread_create(&c, 0, work, 0);
  char *block = shared;
  if (block) block[4] = 0; // ALARM boa
  int locks = __ikos_nondet_int();
  if (locks) {
    pthread_mutex_lock(&lock);
    guarded = 0;
  } else {
    exit(0);
  }
  if (__ikos_nondet_int()) pthread_mutex_unlock(&lock), pthread_mutex_trylock(&lock), guarded = 0;
  unlock_if(locks, &lock);
  __ikos_assert(guarded == 0); // ALARM prover
}
