#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>

static void receives(void) {
  char packet[9];
  long length = recv(0, packet, 8, 0);
  if (length >= 0)
    packet[length] = 0; // SAFE boa
  length = recv(0, packet, 8, MSG_TRUNC);
  if (length >= 0)
    packet[length] = 0; // ALARM boa
}

static int discards(void) {
  int *page = mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED)
    return 0;
  page[9] = 1;
  madvise(page, 4096, MADV_SEQUENTIAL);
  int kept = 10 / page[9]; // SAFE dbz
  madvise(page, 1, MADV_DONTNEED);
  return kept / page[9]; // ALARM dbz
}

static void may_resume(void) {
  char text[] = "a b", *position;
  strtok_r(rand() ? text : 0, " ", &position); // ALARM uva
}

int main(void) {
  receives();
  discards();
  may_resume();
}
