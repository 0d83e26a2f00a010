#include <pthread.h>
#include <stdlib.h>
struct node { int value; struct node *next; } *head;
void (*job)(void);
int divisor = 1, result;
static void *work(void *given) {
  struct node *node = given;
  node->value = 1;
  result = 1 / node->value; // ALARM dbz
  if (head) head->next->value = 0;
  while (!job) {}
  job();
  return 0;
}
static void clear(void) {
  divisor = 0;
  result = 1 / divisor; // ALARM dbz
}
int main(void) {
  pthread_t thread;
  struct node *given = calloc(1, sizeof *given), *first = malloc(sizeof *first);
  struct node *second = malloc(sizeof *second);
  if (!given || !first || !second) return 1;
  pthread_create(&thread, 0, work, given);
  given->value = 0;
  first->next = second;
  head = first;
  job = clear;
  second->value = divisor = 1;
  result = 1 / second->value; // ALARM dbz
  return 1 / divisor; // ALARM dbz
}
