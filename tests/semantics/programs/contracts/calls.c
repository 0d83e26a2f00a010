#include <ikos/analyzer/intrinsic.h>
#include <pikos.h>
#include <stdlib.h>

static int share(int count) {
  PIKOS_REQUIRES(count != 0 && count != -1);
  return 100 / count;
}
static char first(const char *text) {
  PIKOS_STRING(text);
  return text[0]; // SAFE boa,nullity
}
static char last(const char *bytes, size_t size) {
  PIKOS_REQUIRES(size > 0);
  PIKOS_READS(bytes, size);
  return bytes[size - 1]; // SAFE boa
}
int receive(char *buffer, int room) {
  PIKOS_WRITES(buffer, room);
  int count = __ikos_nondet_int();
  PIKOS_ENSURES(0 <= count && count <= room);
  return count;
}
int sensor(void) {
  int value;
  PIKOS_ENSURES(0 <= value && value < 4);
  return value;
}

int main(void) {
  char unset[4], packet[8], table[9] = {0};
  int sum = share(5); // SAFE prover
  sum |= share(rand()); // WARNING prover
  sum |= first("text"); // SAFE prover
  sum |= first(getenv("HOME")); // WARNING prover
  int count = receive(packet, sizeof packet); // SAFE prover
  sum |= table[count] | table[sensor()]; // SAFE boa,uva
  sum |= last(packet, 8); // SAFE prover
  if (rand()) sum |= last(unset, 4); // ALARM prover
  if (rand()) receive(packet, 9); // ERROR prover
  if (rand()) sum |= share(0); // ERROR prover
  if (rand()) sum |= 1 / packet[0]; // ALARM dbz
  return sum | table[count + 1]; // ALARM boa
}
