#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int *echo;
union { unsigned whole; unsigned char low; } word;
union { unsigned char bytes[8]; struct __attribute__((packed)) { char pad; short late; }; short early; } pair;

static void *reflect(void *box) {
  pthread_mutex_lock(&lock);
  echo = box;
  pthread_mutex_unlock(&lock);
  return 0;
}
static void *wide(void *unused) { word.whole = 0x100; pair.late = 0x202; return 0; }
static void *narrow(void *unused) { word.low = 1; pair.early = 0x101; return 0; }

int main(void) {
  pthread_t a, b, c;
  int box = 0;
  pthread_create(&a, 0, reflect, &box);
  pthread_mutex_lock(&lock);
  int *back = echo;
  if (back) { // The thread's own block, under the name that the others know it by.
    box = 1;
    *back = 5;
    __ikos_assert(box != 5); // ALARM prover
  }
  pthread_mutex_unlock(&lock);

  pthread_create(&b, 0, wide, 0);
  pthread_create(&c, 0, narrow, 0);
  __ikos_assert(word.whole != 0x101); // ALARM prover
  __ikos_assert(pair.early != 0x201); // ALARM prover
  __ikos_assert(pair.late != 0x201); // ALARM prover
}
