#include <pthread.h>
extern void __VERIFIER_atomic_begin(void), __VERIFIER_atomic_end(void);
unsigned inside, after, on_one_side;

static void *work(void *unused) {
  __VERIFIER_atomic_begin();
  inside++; // SAFE race
  on_one_side++; // ALARM race
  __VERIFIER_atomic_end();
  after++; // ALARM race
  return 0;
}
int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, work, 0);
  pthread_create(&b, 0, work, 0);
  on_one_side = 0; // ALARM race
  return 0;
}
