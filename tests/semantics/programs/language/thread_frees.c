#include <pthread.h>
#include <stdlib.h>
int *published;
static void *work(void *given) {
  free(given);
  free(published);
  return 0;
}
int main(void) {
  pthread_t thread;
  int *given = malloc(4), *listed = malloc(4), *kept = malloc(4);
  if (!given || !listed || !kept) return 1;
  published = listed;
  pthread_create(&thread, 0, work, given);
  *kept = 1; // SAFE boa,dfa
  *given = 1; // ALARM dfa
  *listed = 1; // ALARM dfa
  return 0;
}
