#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
pthread_t first, second;
int table[1];

static void *identify(void *unused) {
  __ikos_assert(pthread_self() != first); // ALARM prover
  return 0;
}
int main(void) {
  pthread_create(&first, 0, identify, 0);
  pthread_join(first, 0);
  pthread_create(&second, 0, identify, 0);
  __ikos_assert(first != second); // ALARM prover
  __ikos_assert(second % 4096 == 0); // ALARM prover
}
