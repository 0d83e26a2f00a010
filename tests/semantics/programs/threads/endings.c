#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
int stage, cleaned, polled, *lent;

static void quit_if_asked(int depth) {
  if (depth > 0) quit_if_asked(depth - 1);
  else if (__ikos_nondet_int()) pthread_exit((void *)7);
}
static void clean(void *unused) { cleaned = 1; }
static void *staged(void *unused) {
  int local = 0;
  lent = &local;
  stage = 1;
  pthread_cleanup_push(clean, 0);
  quit_if_asked(3);
  pthread_cleanup_pop(0);
  stage = 2;
  return 0;
}
int main(void) {
  pthread_t thread;
  void *result;
  pthread_create(&thread, 0, staged, 0);
  pthread_join(thread, &result);
  __ikos_assert(stage == 2); // ALARM prover
  __ikos_assert(cleaned == 0); // ALARM prover
  __ikos_assert(result == 0); // ALARM prover
  return *lent; // ALARM boa,dfa
}
