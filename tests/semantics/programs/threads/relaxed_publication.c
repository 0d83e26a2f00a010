// Only a release orders the writes that fill a block before the reads of other threads.
#include <pthread.h>
#include <stdatomic.h>

int *_Atomic stored, *_Atomic swapped, *_Atomic compared, *_Atomic released;

static void *work(void *unused) {
  int *first = stored, *second = swapped, *third = compared, *fourth = released;
  return first && second && third && fourth && *first + *second + *third + *fourth ? unused : 0;
}

int main(void) {
  pthread_t thread;
  int *none = 0, first = 1, second = 2, third = 3, fourth = 4, *_Atomic own;
  pthread_create(&thread, 0, work, 0);
  atomic_store_explicit(&own, &fourth, memory_order_relaxed); // SAFE race
  atomic_store_explicit(&released, &fourth, memory_order_release); // SAFE race
  atomic_store_explicit(&stored, &first, memory_order_relaxed); // ALARM race
  atomic_exchange_explicit(&swapped, &second, memory_order_acquire); // ALARM race
  atomic_compare_exchange_strong_explicit(&compared, &none, &third, 0, 0); // ALARM race
}
