#include <ikos/analyzer/intrinsic.h>
#include <stdatomic.h>
volatile int port = 1;
atomic_int counter = 1;
int cell, table[4];
int *_Atomic pointer;
int main(void) {
  volatile struct registers { int status, data; } device = {1, 1};
  struct registers copy = device;
  __ikos_assert(copy.status == 1); // ALARM prover
  if (port) cell = 1 / port; // ALARM dbz
  __ikos_assert(atomic_fetch_add(&counter, 2) == 1); // SAFE prover
  __ikos_assert(atomic_exchange(&counter, 5) == 3); // SAFE prover
  int expected = 5;
  atomic_compare_exchange_strong(&counter, &expected, 0);
  __ikos_assert(counter <= 5); // SAFE prover
  expected = 0;
  atomic_compare_exchange_weak(&counter, &expected, 1);
  __ikos_assert(counter == 1); // ALARM prover
  atomic_thread_fence(memory_order_seq_cst); // SAFE sound
  pointer = table;
  atomic_exchange(&pointer, &cell)[3] = 0; // SAFE boa
  if (__ikos_nondet_int()) __sync_fetch_and_or(&cell + 1, 1); // ERROR boa
  return pointer[1]; // ERROR boa
}
