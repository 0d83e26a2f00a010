// The block becomes shared only after the thread was analysed.
#include <pthread.h>
#include <stdlib.h>
int *published;
static void *work(void *unused) { free(published); return 0; }
int main(void) {
  pthread_t thread;
  int *later = malloc(4);
  if (!later) return 1;
  pthread_create(&thread, 0, work, 0);
  published = later;
  *later = 1; // ALARM dfa
}
