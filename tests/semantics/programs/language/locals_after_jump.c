#include <ikos/analyzer/intrinsic.h>
#include <setjmp.h>
jmp_buf buffer;
static void leave(void) { longjmp(buffer, 0); }
int main(void) {
  int changed = 1, kept = 1;
  if (setjmp(buffer)) {
    __ikos_assert(kept == 1); // SAFE prover
    return 1 / changed; // ALARM dbz
  }
  changed = 0;
  leave();
}
