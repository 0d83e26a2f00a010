#include <stdlib.h>
int main(void) {
  unsigned char byte = rand();
  unsigned word = (unsigned)byte << 24; // NONE sio
  word += byte << 23; // SAFE sio
  word += byte << (rand() & 15); // SAFE sio
  return word + (byte << 24); // WARNING sio
}
