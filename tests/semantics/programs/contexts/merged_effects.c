// options: --merge-steps=1
// A merged call forgets only what its callee may change, and takes the rest from its result.
#include <stdlib.h>
#include <string.h>
#include <time.h>
extern int __ikos_nondet_int(void);
struct pair { int first, second; int *cells; };
static int table[4], mode;
static void bump(struct pair *p) { p->second++; }
static void store_through(struct pair *p) { *p->cells = 0; }
static void set_mode(int to) { mode = to; }
static int clamp(int x) { return x < 0 ? 0 : x > 3 ? 3 : x; }
static int fill(int *out) {
  if (__ikos_nondet_int()) return -1;
  *out = 2;
  return 0;
}
static void copy(struct pair *to) {
  struct pair half;
  half.first = 1;
  memcpy(to, &half, sizeof half);
}
static void release(int *p) { free(p); }
static char *next_word(void) { return strtok(0, " "); }
static void next_month(time_t *now) {
  struct tm *broken = localtime(now);
  if (broken) broken->tm_mon++;
}
static int *dangling(void) {
  int local = 1, *p = &local;
  return p;
}
int main(void) {
  int one = 1, set, unset, other, months[12] = {0};
  struct pair pair = {1, 1, &one}, whole = {1, 1, 0};
  bump(&pair);
  table[0] = 1 / pair.first; // SAFE dbz
  table[0] = 1 / *pair.cells; // SAFE dbz,boa
  store_through(&pair);
  if (__ikos_nondet_int()) return 1 / one; // ALARM dbz
  set_mode(1), set_mode(3);
  table[mode] = 0; // SAFE boa
  if (__ikos_nondet_int()) table[mode + 1] = 0; // ALARM boa
  table[clamp(__ikos_nondet_int())] = 0; // SAFE boa
  if (fill(&set) == 0) table[set] = 0; // SAFE uva,boa
  if (fill(&other) == 0) table[other] = 0; // SAFE uva,boa
  fill(&unset);
  if (__ikos_nondet_int()) return unset + 1; // ALARM uva
  copy(&whole);
  if (__ikos_nondet_int()) return whole.second + 1; // ALARM uva
  int *freed = malloc(sizeof(int)), *alive = malloc(sizeof(int));
  if (!freed || !alive) return 0;
  release(freed);
  *alive = 1; // NONE dfa
  if (__ikos_nondet_int()) *freed = 1; // ALARM dfa
  char words[] = "a b c";
  strtok(words, " ");
  words[3] = ' ';
  next_word();
  if (__ikos_nondet_int()) return 1 / words[3]; // ALARM dbz
  time_t now = 0;
  struct tm *today = localtime(&now);
  if (!today) return 0;
  next_month(&now);
  if (__ikos_nondet_int()) return months[today->tm_mon]; // ALARM boa
  return *dangling(); // ALARM dfa
}
