#include <ikos/analyzer/intrinsic.h>
struct hooks { void (*run)(int); };
void install(struct hooks *);
void poll_events(void);
int table[4], divisor = 1, untouched = 1;
static void run(int i) {
  table[i] = 0; // ALARM boa
  divisor = 0;
}
void never_given(void) { untouched = 0; } // DEAD boa
int main(void) {
  static struct hooks hooks;
  install(&hooks);
  hooks.run = run;
  divisor = 1;
  poll_events();
  __ikos_assert(untouched == 1); // SAFE prover
  return 1 / divisor; // ALARM dbz
}
