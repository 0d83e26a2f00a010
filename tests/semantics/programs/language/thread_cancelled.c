#include <pthread.h>
#include <unistd.h>
static void clean(void *p) {
  volatile int r = 1 / *(int *)p; // ALARM dbz
}
static void *work(void *unused) {
  int divisor = 1;
  pthread_cleanup_push(clean, &divisor);
  divisor = 0;
  sleep(10);
  divisor = 1;
  pthread_cleanup_pop(0);
  return 0;
}
int main(void) {
  pthread_t t;
  pthread_create(&t, 0, work, 0);
  pthread_cancel(t);
  pthread_join(t, 0);
}
