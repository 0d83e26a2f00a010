#include <ikos/analyzer/intrinsic.h>
#include <setjmp.h>
jmp_buf outer, inner;
int stage, *dangling;
static void leave(int code) {
  int local = 1;
  dangling = &local;
  stage = code;
  longjmp(code == 1 ? inner : outer, code);
}
int main(void) {
  int code = setjmp(outer);
  if (code) {
    __ikos_assert(code == 2 && stage == 2); // SAFE prover
    return *dangling; // ERROR dfa
  }
  if (setjmp(inner) == 0) leave(1);
  __ikos_assert(stage == 1); // SAFE prover
  leave(2);
  return stage; // DEAD boa
}
