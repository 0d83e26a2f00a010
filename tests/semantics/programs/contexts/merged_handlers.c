// options: --merge-steps=1
// What a merged call registers still runs later, and callbacks in structs get real arguments.
#include <signal.h>
#include <stdlib.h>
extern int __ikos_nondet_int(void);
extern void log_line(const char *);
struct operations { void (*put)(int), (*drop)(int); };
static int cells[4], farewell = 1, ready;
static void put(int at) { cells[at] = 1; } // SAFE boa
static void drop(int at) { cells[at] = 0; } // ALARM boa
static struct operations operations = {put, drop};
static void use(struct operations *with, int at) {
  log_line("use");
  with->put(at);
  with->drop(at + 1);
}
static void leave(void) { cells[0] = 1 / farewell; } // ALARM dbz
static void interrupt(int number) { ready = 0; }
static void install(void) {
  atexit(leave);
  signal(SIGINT, interrupt);
}
int main(void) {
  use(&operations, 0);
  use(&operations, 3);
  install();
  ready = 1;
  log_line("ready");
  if (__ikos_nondet_int()) cells[1] = 1 / ready; // ALARM dbz
  farewell = 0;
}
