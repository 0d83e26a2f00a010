// A thread-local variable ends with its thread.
#include <pthread.h>
#include <stdlib.h>

struct box { int *content; };
_Thread_local int own;
int *left, *inherited, *of_main;
struct box *box;

static void *read_given(void *given) { return *(int *)given ? given : 0; } // ALARM boa
static void *read_inherited(void *unused) { return *inherited ? unused : 0; } // ALARM boa

static void *work(void *given) {
  pthread_t child;
  left = inherited = &own;
  struct box *made = malloc(sizeof *made);
  if (!made) exit(1);
  made->content = &own;
  box = made;
  pthread_create(&child, 0, read_given, &own);
  pthread_create(&child, 0, read_inherited, 0);
  own = 1; // SAFE boa,dfa
  *of_main = 1; // SAFE boa,dfa
  *(int *)given = 1; // SAFE boa,dfa
  return &own;
}

int main(void) {
  pthread_t thread;
  void *result;
  of_main = &own;
  pthread_create(&thread, 0, work, &own);
  pthread_join(thread, &result);
  own = 2; // SAFE boa,dfa
  *(int *)result = 2; // ALARM boa
  *left = 2; // ALARM boa
  return *box->content; // ALARM boa
}
