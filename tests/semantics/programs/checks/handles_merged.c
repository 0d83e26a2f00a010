// options: --merge-contexts always
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
static int saved;
static FILE *open_log(void) { return fopen("log", "w"); }
static void finish(FILE *log) { fclose(log); }
static void drop(void) { close(saved); }

int main(void) {
  FILE *log = open_log(), *own = fopen("own", "w");
  saved = open("a", O_RDONLY);
  if (!log || !own || saved < 0) return 1;
  fputc('a', log); // SAFE handle,boa
  fsync(saved); // SAFE handle
  switch (rand()) {
  case 0:
    finish(log);
    return fputc('b', log); // ALARM handle
  case 1:
    finish(own);
    return fputc('b', own); // ALARM handle
  default:
    drop();
    return fsync(saved); // ALARM handle
  }
}
