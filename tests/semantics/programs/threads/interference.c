#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int size = 1, stage, used, racy, stack[8], small[2], once_more;

static void *producer(void *unused) {
  for (;;) {
    pthread_mutex_lock(&lock);
    if (used < 8)
      stack[used++] = 1; // SAFE boa
    pthread_mutex_unlock(&lock);
    if (racy < 2)
      small[racy++] = 1; // ALARM boa
  }
}
static void *stepper(void *result) {
  __ikos_assert(size == 4); // SAFE prover
  __ikos_assert(stage == 0); // ALARM prover
  once_more++;
  *(int *)result = 7;
  int *answer = malloc(sizeof *answer);
  if (!answer) abort();
  *answer = 42;
  return answer;
}
int main(void) {
  pthread_t first, second, third;
  int result;
  void *answer;
  size = 4;
  pthread_create(&first, 0, producer, 0);
  pthread_create(&second, 0, producer, 0);
  pthread_create(&third, 0, stepper, &result);
  stage = 1;
  __ikos_assert(once_more == 0); // ALARM prover
  pthread_join(third, &answer);
  __ikos_assert(once_more == 1); // SAFE prover
  __ikos_assert(result == 7); // SAFE prover,uva,race
  __ikos_assert(*(int *)answer == 42); // SAFE prover,boa,nullity
  pthread_mutex_lock(&lock);
  used = 0;
  __ikos_assert(used == 0); // SAFE prover
  pthread_mutex_unlock(&lock);
  __ikos_assert(used == 0); // ALARM prover
  return 0;
}
