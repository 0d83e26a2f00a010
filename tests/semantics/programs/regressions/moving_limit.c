// The limit of `hits` grows with it, so it must not supply thresholds for ever.
// options: -a=prover
extern void __ikos_assert(int);
extern int __ikos_nondet_int(void);
int main() {
  int a = 0, b = 0, hits = 0, misses = 0;
  while (__ikos_nondet_int()) {
    while (__ikos_nondet_int())
      if (a == b) hits++; else misses++;
    if (hits >= misses) a++;
    b++;
  }
  __ikos_assert(hits >= misses); // ALARM prover
}
