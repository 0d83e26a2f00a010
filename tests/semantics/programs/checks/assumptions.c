#include <stdlib.h>
void *unknown(void);
int main(void) {
  int *p = unknown(); // ALARM sound
  *p = abs(-1); // ALARM sound
  __asm__ volatile("int $3" ::: "memory"); // ALARM sound
  ((void (*)(void))p)(); // ALARM sound
  free(p); // ALARM sound
  free(malloc(1)); // NONE sound
  return 0;
}
