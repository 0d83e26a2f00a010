#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
int flushed, level, table[4], *buffer;

static void flush(void) {
  flushed = 1; // ALARM race
  table[level] = 1; // ALARM boa
}
static void drain(int status, void *cell) {
  table[*(int *)cell] = 1; // ALARM boa
}
static void *quit(void *unused) { exit(0); }

int main(void) {
  pthread_t thread;
  int *cell = calloc(1, sizeof *cell);
  if (!cell) return 1;
  atexit(flush);
  on_exit(drain, cell);
  pthread_create(&thread, 0, quit, 0);
  flushed = 0; // ALARM race
  level = 4;
  *cell = 4; // ALARM race
  for (;;) continue;
}
