#include <signal.h>
#include <sys/epoll.h>
#include <sys/wait.h>
int main(int argc, char **argv) {
  struct { sigset_t set; int divisor; } kept = {.divisor = 1};
  sigset_t old;
  int status, watched = 1;
  char small[2];
  sigemptyset(&kept.set); // SAFE sound,boa
  sigaddset(&kept.set, SIGINT); // SAFE sound,boa
  sigprocmask(SIG_BLOCK, &kept.set, &old); // SAFE sound,boa
  waitpid(-1, &status, 0); // SAFE sound,boa
  wait(0); // SAFE sound,nullity
  int result = status % 8 / kept.divisor; // SAFE dbz,uva
  if (argc == 2) wait((int *)small); // ALARM boa
  struct epoll_event event = {EPOLLIN, {.ptr = &watched}}, ready[2];
  epoll_ctl(3, EPOLL_CTL_ADD, 0, &event); // SAFE sound,boa
  if (epoll_wait(3, ready, 2, -1) > 0) *(int *)ready[0].data.ptr = 0;
  return result / watched; // ALARM dbz
}
