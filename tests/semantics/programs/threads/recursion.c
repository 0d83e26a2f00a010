#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
int leaves, after;

static void *split(void *argument) {
  int depth = *(int *)argument, below = depth - 1, mine = 0;
  if (depth <= 0) {
    leaves++; // ALARM race
    *(int *)argument = 7;
    return 0;
  }
  pthread_t child;
  pthread_create(&child, 0, split, &below);
  split(&mine);
  pthread_join(child, 0);
  __ikos_assert(below != 7); // ALARM prover
  __ikos_assert(mine != 7); // ALARM prover
  return 0;
}
static void *mark(void *unused) {
  after = 1; // ALARM race
  return 0;
}
static void descend(int depth) {
  pthread_t thread;
  pthread_create(&thread, 0, mark, 0);
  if (depth > 0) descend(depth - 1);
  else pthread_join(thread, 0);
}
int main(void) {
  int depth = 3;
  split(&depth);
  __ikos_assert(leaves == 0); // ALARM prover
  descend(2);
  after = 0; // ALARM race
  __ikos_assert(after == 0); // ALARM prover
}
