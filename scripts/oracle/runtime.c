/* Runs an instrumented program once for each input vector, and prints what the runs did.
 *
 * Arguments: the numbers of instructions and of probes, the seed, then each run's last step. */

#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define ORDERS 5
#define NULL_PAGE 4096
#define RUN_SECONDS 60

struct probe {
  int seen;
  uint64_t least[ORDERS]; /* the least value in each of the orders of `rank` */
};

struct run {
  int site;
  long steps;
  char ending[64];
};

/* Shared with the parent. */
static struct probe *probes;
static long *hits;
static char *uninitialised;
static struct run *run;

static long last_step;
static uint64_t input;

static void end(const char *ending) {
  strcpy(run->ending, ending);
  _exit(0);
}

#ifdef ORACLE_MEMORY
#include <sanitizer/msan_interface.h>
#define IS_UNINITIALISED(value) (__msan_test_shadow(&value, sizeof value) >= 0)
#define POISON_BYTE(address) (void)0
void __sanitizer_report_error_summary(const char *summary) {
  end(strstr(summary, "use-of-uninitialized-value") ? "uninitialised" : "other-report");
}
#else
#define IS_UNINITIALISED(value) 0
#define POISON_BYTE(address) __asan_poison_memory_region(address, 1)
void __asan_poison_memory_region(const volatile void *address, size_t size);
const char *__asan_get_report_description(void);
void __asan_on_error(void) { end(__asan_get_report_description()); }
#endif

static void on_bad_address(int number, siginfo_t *info, void *context) {
  int is_null = info->si_code == SEGV_MAPERR && (uintptr_t)info->si_addr < NULL_PAGE;
  end(is_null ? "null" : "bad-address");
}

static uint64_t mix(uint64_t x) {
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
  x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return x ^ x >> 31;
}

static uint64_t draw(void) { return mix(input += 0x9e3779b97f4a7c15); }

int __VERIFIER_nondet_int(void) {
  static const int edges[] = {INT32_MIN, INT32_MIN + 1, INT32_MAX, INT32_MAX - 1, -1,    -128,
                              -129,      127,           128,       255,           32767, 65536};
  switch (draw() % 10) {
  case 0: return edges[draw() % (sizeof edges / sizeof *edges)];
  case 1: return (int)draw();
  case 2: return (int)(draw() % 41) - 20;
  default: return (int)(draw() % 8);
  }
}

/* AddressSanitizer gives a block of no bytes one that may be used. */
static void *exact(void *block, size_t size) {
  if (block && !size) POISON_BYTE(block);
  return block;
}

static int allocation_fails(void) { return draw() % 16 == 0; }
void *oracle_malloc(size_t size) { return allocation_fails() ? NULL : exact(malloc(size), size); }
void *oracle_calloc(size_t n, size_t size) {
  return allocation_fails() ? NULL : exact(calloc(n, size), n * size);
}
void *oracle_realloc(void *p, size_t size) {
  return allocation_fails() ? NULL : exact(realloc(p, size), size);
}
void oracle___assert_fail(void) { end("assertion"); }

void oracle_at(int site) {
  run->site = site;
  hits[site]++;
  if (++run->steps >= last_step) end("last-step");
}

/* Signed and unsigned, each up and down, and one at random. */
static uint64_t rank(int order, uint64_t value) {
  static const uint64_t flips[] = {INT64_MIN, INT64_MAX, 0, UINT64_MAX};
  return order < 4 ? value ^ flips[order] : mix(value + 1);
}

void oracle_value(int number, uint64_t value) {
  struct probe *probe = &probes[number];
  if (IS_UNINITIALISED(value)) {
    uninitialised[number] = 1;
    return;
  }
  for (int order = 0; order < ORDERS; order++)
    if (!probe->seen || rank(order, value) < rank(order, probe->least[order]))
      probe->least[order] = value;
  probe->seen = 1;
}

/* The optimiser has built on undefined behaviour, so what follows means nothing. */
void oracle_assume(int64_t holds) {
  if (IS_UNINITIALISED(holds) || !holds) end("optimiser-assumption");
}

/* The operands are sign-extended. The operator is a letter of `instrument.py`. */
void oracle_arithmetic(int operator, int bits, int64_t left, int64_t right) {
  __int128 half = (__int128)1 << (bits - 1), exact = 0;
  if (IS_UNINITIALISED(right)) return;
  if ((operator == 'u' || operator == '/') && right == 0) end("division-by-zero");
  if (operator == '<' && (right < 0 || right >= bits)) end("shift-count");
  if (IS_UNINITIALISED(left)) return;
  if (operator == '+') exact = (__int128)left + right;
  if (operator == '-') exact = (__int128)left - right;
  if (operator == '*') exact = (__int128)left * right;
  if (operator == '/' && right == -1) exact = -(__int128)left;
  if (exact < -half || exact >= half) end("signed-overflow");
}

static void *share(size_t size) {
  void *memory = mmap(NULL, size + 1, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) exit(2);
  return memory;
}

int oracle_main(void);

static void run_program(void) {
  struct sigaction action = {.sa_sigaction = on_bad_address, .sa_flags = SA_SIGINFO};
  sigaction(SIGSEGV, &action, NULL);
  alarm(RUN_SECONDS);
  if (!freopen("/dev/null", "w", stdout)) end("no-output");
  strcpy(run->ending, "exit");
  exit(oracle_main());
}

int main(int argc, char **argv) {
  int site_count = atoi(argv[1]), probe_count = atoi(argv[2]);
  hits = share(site_count * sizeof *hits);
  probes = share(probe_count * sizeof *probes);
  uninitialised = share(probe_count);
  run = share(sizeof *run);
  for (int vector = 4; vector < argc; vector++) {
    int status = 0;
    last_step = atol(argv[vector]);
    input = mix(mix(atol(argv[3])) + vector);
    memset(run, 0, sizeof *run);
    memset(uninitialised, 0, probe_count);
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) run_program();
    if (child < 0 || waitpid(child, &status, 0) < 0) return 2;
    printf("run %s %d %ld", WIFEXITED(status) ? run->ending : "signal", run->site, run->steps);
    for (int number = 0; number < probe_count; number++)
      if (uninitialised[number]) printf(" %d", number);
    printf("\n");
  }
  for (int site = 0; site < site_count; site++)
    if (hits[site]) printf("hits %d %ld\n", site, hits[site]);
  for (int number = 0; number < probe_count; number++) {
    if (!probes[number].seen) continue;
    printf("values %d", number);
    for (int order = 0; order < ORDERS; order++)
      printf(" %lld", (long long)probes[number].least[order]);
    printf("\n");
  }
  return 0;
}
