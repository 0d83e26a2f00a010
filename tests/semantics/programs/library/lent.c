// options: -e case_*
#include <dlfcn.h>
#include <locale.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>
extern void __ikos_assert(int);

void case_locale(void) {
  const char *old = setlocale(LC_NUMERIC, 0);
  if (!old) return;
  setlocale(LC_TIME, 0);
  strlen(old); // SAFE boa
  setlocale(LC_NUMERIC, "C");
  setlocale(LC_NUMERIC, old); // WARNING boa
}
void case_loader(void) {
  const char *message = dlerror();
  if (!message) return;
  strlen(message); // SAFE boa
  dlopen("a.so", RTLD_NOW);
  strlen(message); // WARNING boa
}
int case_addresses(void) {
  struct addrinfo hints = {.ai_family = AF_INET6}, *found;
  if (getaddrinfo("::1", 0, &hints, &found)) return 0;
  int scope = 0;
  for (struct addrinfo *each = found; each; each = each->ai_next)
    scope |= ((struct sockaddr_in6 *)each->ai_addr)->sin6_scope_id; // SAFE boa
  freeaddrinfo(found); // SAFE dfa
  return scope | found->ai_family; // WARNING boa
}
void case_dates(void) {
  char line[26];
  time_t now = time(0), later = now * 100;
  struct tm fields;
  __ikos_assert(localtime_r(&now, &fields) != 0); // SAFE prover
  const char *text = ctime(&now);
  if (text) strcpy(line, text); // SAFE boa
  text = ctime(&later);
  if (text) strcpy(line, text); // WARNING boa
}
void case_requests(void) {
  struct winsize size;
  short half;
  ioctl(1, TIOCGWINSZ, &size); // SAFE boa,sound
  ioctl(1, 0x1234, &size); // WARNING sound
  ioctl(1, TIOCGWINSZ, &half); // WARNING boa
}
static int started;
static void child(void) {
  started = 1;
  execl("/bin/true", "true", (char *)0);
  _exit(1);
}
void case_vfork(void) {
  int process = vfork();
  if (process == 0) child();
  if (process < 0) __ikos_assert(!started); // SAFE prover
  else __ikos_assert(!started); // WARNING prover
}
