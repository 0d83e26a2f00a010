#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
// One call starts threads for two parents, and joining one of them leaves the other.
int counter, nested;

static void *bump(void *unused) { counter = 1; return 0; }
static pthread_t spawn(void) {
  pthread_t thread;
  pthread_create(&thread, 0, bump, 0);
  return thread;
}
static void *parent(void *unused) { spawn(); return 0; }

static void *leaf(void *unused) { nested = 1; return 0; }
static void fork_and_join(void) {
  pthread_t thread;
  pthread_create(&thread, 0, leaf, 0);
  pthread_join(thread, 0);
}
static void *tidy(void *unused) { fork_and_join(); return 0; }

int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, tidy, 0);
  pthread_create(&second, 0, tidy, 0);
  fork_and_join();
  pthread_join(first, 0);
  pthread_join(second, 0);
  nested = 2; // SAFE race

  pthread_t own = spawn();
  pthread_create(&first, 0, parent, 0);
  pthread_join(first, 0);
  pthread_join(own, 0);
  counter = 2; // ALARM race
  __ikos_assert(counter == 2); // ALARM prover
}
