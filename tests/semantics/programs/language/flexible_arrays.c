#include <ikos/analyzer/intrinsic.h>
#include <stdlib.h>
struct packet { int length; short data[]; };
static struct packet fixed = {2, {7, 8}};
int main(void) {
  struct packet *packet = malloc(sizeof *packet + 4 * sizeof(short));
  if (!packet) return 1;
  packet->length = 4;
  for (int i = 0; i < packet->length; i++) packet->data[i] = 0; // SAFE boa
  __ikos_assert(fixed.data[1] == 8); // SAFE prover,boa
  if (__ikos_nondet_int()) return fixed.data[2]; // ERROR boa
  return packet->data[4]; // ERROR boa
}
