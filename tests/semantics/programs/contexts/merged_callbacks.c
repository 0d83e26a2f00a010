// options: --merge-contexts=always
// Callbacks are merged, and each call of unknown code forgets what they may change.
#include <stdlib.h>
extern void subscribe(void (*)(void)), dispatch(void);
extern int __ikos_nondet_int(void);
static int divisor = 1, untouched = 1, farewell = 1, position, cells[4];
static int *block;
static void nested(void) { cells[position] = 1; } // ALARM boa
static void leave(void) { cells[0] = 1 / farewell; } // ALARM dbz
static void notify(void) {
  divisor = 0;
  free(block);
  subscribe(nested);
  farewell = 0;
  if (__ikos_nondet_int()) exit(0);
}
int main(void) {
  subscribe(notify);
  atexit(leave);
  int *own = block = malloc(sizeof(int));
  if (!own) _Exit(1);
  divisor = 1;
  position = 4;
  dispatch();
  *own = 1; // ALARM dfa
  cells[1] = 1 / untouched; // SAFE dbz
  _Exit(1 / divisor); // ALARM dbz
}
