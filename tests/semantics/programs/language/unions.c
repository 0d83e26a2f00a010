#include <ikos/analyzer/intrinsic.h>
union word { unsigned whole; unsigned char bytes[4]; float real; };
struct flags { unsigned low : 3; int middle : 5; unsigned high : 20; };
int main(void) {
  union word word = {0x01020304};
  __ikos_assert(word.bytes[1] == 3); // SAFE prover
  word.bytes[3] = 0;
  __ikos_assert(word.whole == 0x020304); // SAFE prover
  word.real = 1.0f;
  __ikos_assert(word.whole == 0x3f800000); // SAFE prover
  union { int *pointer; unsigned long number; } both = {&(int){1}};
  *(int *)both.number = 2; // SAFE boa
  __ikos_assert(*both.pointer == 2); // SAFE prover
  return 0;
}
