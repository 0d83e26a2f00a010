#include <pthread.h>
#include <stdlib.h>
static void *use_heap(void *given) {
  *(int *)given = 1; // ALARM dfa
  return 0;
}
static void *use_stack(void *given) {
  *(int *)given = 1; // ALARM dfa
  return 0;
}
static void start(void) {
  pthread_t thread;
  int local;
  pthread_create(&thread, 0, use_stack, &local);
}
int main(void) {
  pthread_t thread;
  int *block = malloc(4);
  if (!block) return 1;
  pthread_create(&thread, 0, use_heap, block);
  free(block);
  start();
  pthread_join(thread, 0);
  return 0;
}
