extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
int stage;
static int work(void) {
  if (__ikos_nondet_int()) return -1;
  stage = 1;
  if (__ikos_nondet_int()) return -2;
  stage = 2;
  return 0;
}
static int other(void) {
  stage = 5;
  if (__ikos_nondet_int()) return 1;
  stage = 6;
  if (__ikos_nondet_int()) return 2;
  stage = 7;
  if (__ikos_nondet_int()) return -1;
  stage = 0;
  return 0;
}
int main(void) {
  int code = work();
  if (code == -1) return 1;
  if (code == -2) return 2;
  __ikos_assert(stage == 2); // SAFE prover
  for (;;) {
    code = other();
    if (code == 1) __ikos_assert(stage == 5); // SAFE prover
    else if (code != 2) {
      if (code < 0) __ikos_assert(stage == 7); // SAFE prover
      else return 1 / stage; // ALARM dbz
    } else __ikos_assert(stage == 6); // SAFE prover
  }
}
