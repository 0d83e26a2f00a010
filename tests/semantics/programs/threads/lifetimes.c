#include <pthread.h>
#include <stdlib.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
#include <sys/mman.h>
pthread_mutex_t brief = PTHREAD_MUTEX_INITIALIZER;
pthread_t reader;

static void *read_local(void *local) {
  return (void *)(long)*(int *)local; // ALARM boa,dfa
}
static void lend(void) {
  int local = 1;
  pthread_create(&reader, 0, read_local, &local);
}
static void *read_heap(void *block) {
  return (void *)(long)*(int *)block; // ALARM boa,dfa
}
static void *read_mapping(void *block) {
  return (void *)(long)*(int *)block; // ALARM race
}
static void *drop(void *block) { free(block); return 0; }
static void *use_lock(void *unused) {
  pthread_mutex_lock(&brief); // ALARM race
  pthread_mutex_unlock(&brief);
  return 0;
}
int main(void) {
  pthread_t thread;
  lend();
  int *first = calloc(1, 4), *second = calloc(1, 4);
  void *mapping = mmap(0, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (!first || !second || mapping == MAP_FAILED) return 1;
  pthread_create(&thread, 0, read_heap, first);
  free(first); // ALARM race
  pthread_create(&thread, 0, read_mapping, mapping);
  munmap(mapping, 4096); // ALARM race
  pthread_create(&thread, 0, use_lock, 0);
  pthread_mutex_destroy(&brief); // ALARM race
  pthread_create(&thread, 0, drop, second);
  pthread_join(thread, 0);
  return *second; // ALARM boa,dfa
}
