extern void __ikos_assert(int);
static int trace;
static void first(void) { trace = trace * 10 + 1; }
static void second(void) { trace = trace * 10 + 2; }
static int plain(void) { return 0; }
static int (*resolve(void))(void) {
  trace = 3;
  return plain;
}
int chosen(void) __attribute__((ifunc("resolve")));
int (*use)(void) = chosen;
__attribute__((section(".ctors"), used)) static void (*list[])(void) = {second, first};
int main(void) {
  __ikos_assert(trace == 312); // SAFE prover
  return 0;
}
