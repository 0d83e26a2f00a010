#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
#include <string.h>
// What was tested, stored or measured does not last while another thread may write it.
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int size = 4, low, high = 1, guarded, table[4];
char text[8] = "abc", *cursor = text;

static void *disturb(void *unused) {
  size = __ikos_nondet_int() & 15;
  low = __ikos_nondet_int() & 15;
  cursor = 0;
  memset(text, 'x', 8);
  pthread_mutex_lock(&lock);
  guarded = 9;
  pthread_mutex_unlock(&lock);
  return 0;
}
static int get_size(void) { return size; }

int main(void) {
  pthread_t thread;
  int local[4], copy[16];
  high = __ikos_nondet_int() & 7;
  low = high - 1;
  get_size();
  pthread_create(&thread, 0, disturb, 0);
  switch (__ikos_nondet_int()) {
  case 0: __ikos_assert(low < high); break; // ALARM prover
  case 1: if (size < 4) table[size] = 1; break; // ALARM boa
  case 2: size = 2; table[size] = 1; break; // ALARM boa
  case 3: if (cursor) *cursor = 1; break; // ALARM nullity
  case 4: if (size <= 4) for (int i = 0; i < size; i++) table[i] = 1; break; // ALARM boa
  case 5: text[3] = 0; return strlen(text); // ALARM boa
  case 6: size = 1; return table[get_size()]; // ALARM boa
  case 7: __ikos_assert(size - size == 0); break; // ALARM prover
  case 8: low = high; __ikos_assert(low == high); break; // ALARM prover
  case 9:
    size = 8;
    for (int i = 0; i < size; i++) copy[i] = 1;
    return copy[3] + 1; // ALARM uva
  case 10: {
    int before = guarded;
    pthread_mutex_lock(&lock);
    if (before == 0) table[guarded] = 1; // ALARM boa
    break;
  }
  case 11:
    pthread_mutex_lock(&lock);
    if (guarded < 4) {
      table[guarded] = 1; // SAFE boa
      pthread_mutex_unlock(&lock);
      table[guarded] = 1; // ALARM boa
    }
    break;
  case 12: {
    int *block = malloc(size * sizeof *block);
    if (block && size > 0) block[size - 1] = 1; // ALARM boa
    break;
  }
  case 13: for (size = 0; size < 4; size++) table[size] = 1; break; // ALARM boa
  case 14: return table[size < 4 ? size : 0]; // ALARM boa
  }
}
