// options: -a +leak -e case_*
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
static char *cache;

void case_freed(void) {
  char *name = strdup("a"); // SAFE leak
  if (name) free(name);
}
void case_overwritten(void) {
  char *name = malloc(4); // WARNING leak
  name = malloc(4); // SAFE leak
  if (name) free(name);
}
void case_kept(void) {
  char *name = malloc(4); // SAFE leak
  if (!name) abort();
  cache = name;
}
void case_kept_on_one_path(void) {
  char *name = malloc(4); // WARNING leak
  if (!name) abort();
  if (rand()) cache = name;
}
void case_endless(void) {
  for (;;) open("a", O_RDONLY); // WARNING leak
}
void case_endless_and_closed(void) {
  for (;;) {
    int file = open("a", O_RDONLY); // SAFE leak
    if (file >= 0) close(file);
  }
}
void case_exit(void) {
  if (malloc(4)) exit(0); // WARNING leak
}
void case_failure(void) {
  if (malloc(4)) exit(1); // SAFE leak
}
