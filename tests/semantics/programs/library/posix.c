#include <dirent.h>
#include <netdb.h>
#include <pwd.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
int days[12];
void descriptors(void) {
  char buffer[8], first[2] = {0};
  ssize_t size = read(0, buffer, 7); // SAFE boa
  if (size >= 0) buffer[size] = 0; // SAFE boa
  buffer[size] = 0; // ALARM boa
  struct iovec vectors[2] = {{first, 2}, {buffer, 8}};
  readv(0, vectors, 2); // SAFE boa
  __ikos_assert(first[1] == 0); // ALARM prover
  struct sockaddr address;
  socklen_t length = sizeof address;
  accept(0, &address, &length); // SAFE boa
  accept(0, NULL, NULL); // SAFE nullity
  read(0, buffer, 9); // ALARM boa
  write(1, buffer, 9); // ERROR boa
}
void through_a_pipe(void) {
  int value = 0, *sent = &value, *received, ends[2];
  pipe(ends);
  write(ends[1], &sent, sizeof sent);
  read(ends[0], &received, sizeof received);
  *received = 1;
  __ikos_assert(value == 0); // ALARM prover
}
void records(void) {
  char name[256];
  struct stat status;
  if (stat("file", &status) == 0 && status.st_size) return; // SAFE boa,uva
  time_t now = time(NULL);
  struct tm *local = localtime(&now);
  days[local->tm_mon]++; // ALARM nullity
  days[local->tm_mon]++; // SAFE boa
  DIR *folder = opendir(".");
  if (!folder) return;
  for (struct dirent *entry; (entry = readdir(folder));)
    strcpy(name, entry->d_name); // SAFE boa,nullity
  struct passwd *user = getpwuid(0);
  if (user) puts(user->pw_dir); // SAFE boa,nullity
  struct hostent *host = gethostbyname("name");
  if (host) memcpy(days, host->h_addr_list[0], host->h_length); // SAFE boa,nullity
  if (getcwd(name, sizeof name)) puts(name); // SAFE boa,uva
}
void mappings(void) {
  char *page = mmap(NULL, 4096, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED) return;
  page[4095] = 0; // SAFE boa,nullity
  munmap(page, 4096);
  page[0] = 0; // ERROR boa
}
int main(void) {
  switch (__ikos_nondet_int()) {
  case 0: descriptors(); break;
  case 1: through_a_pipe(); break;
  case 2: records(); break;
  default: mappings();
  }
}
