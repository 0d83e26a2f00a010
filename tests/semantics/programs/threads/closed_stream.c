#include <pthread.h>
#include <stdio.h>

FILE *early, *late;

void *work(void *unused) {
  fputs("a", early); // ALARM handle
  fputs("b", late); // SAFE handle
  return unused;
}

int main(void) {
  pthread_t thread;
  early = fopen("a", "w");
  late = fopen("b", "w");
  if (!early || !late || pthread_create(&thread, 0, work, 0))
    return 1;
  fclose(early);
  pthread_join(thread, 0);
  fclose(late); // SAFE handle
  return fputs("c", late); // ALARM handle
}
