#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
#include <unistd.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int stage, cleaned, *lent;

static void clean(void *unused) {
  cleaned = 1; // ALARM race
}
static void *serve(void *unused) {
  int local = 0;
  lent = &local;
  pthread_cleanup_push(clean, 0);
  for (;;) {
    stage = 1;
    sleep(1);
    stage = 2;
  }
  pthread_cleanup_pop(0);
}
static void *idle(void *slot) {
  int local = 0;
  *(int **)slot = &local;
  for (;;) pause();
}
int main(void) {
  pthread_t thread, idler;
  void *result;
  int *borrowed = 0;
  pthread_create(&thread, 0, serve, 0);
  pthread_create(&idler, 0, idle, &borrowed);
  pthread_cancel(thread);
  pthread_cancel(idler);
  cleaned = 0; // ALARM race
  pthread_join(thread, &result);
  pthread_join(idler, 0);
  __ikos_assert(result != PTHREAD_CANCELED); // ALARM prover
  __ikos_assert(stage != 1); // ALARM prover
  __ikos_assert(cleaned == 0); // ALARM prover
  if (borrowed) return *borrowed; // ALARM boa,dfa
}
