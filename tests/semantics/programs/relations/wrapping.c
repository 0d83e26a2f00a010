// options: -d dbm -a +uio
extern int __ikos_nondet_int(void);
extern unsigned __ikos_nondet_uint(void);
extern void __ikos_assert(int);

int main(void) {
  unsigned x = __ikos_nondet_uint(), n = __ikos_nondet_uint();
  unsigned y = x + 1; // ALARM uio
  __ikos_assert(y > x); // ALARM prover
  if (x < n) {
    __ikos_assert(x + 1 > x); // SAFE prover,uio
    __ikos_assert(n - x > 0); // SAFE prover,uio
    __ikos_assert((int)x < (int)n); // ALARM prover
    __ikos_assert((unsigned char)x < (unsigned char)n); // ALARM prover
    __ikos_assert((long)x < (long)n); // SAFE prover
  }
  int a = __ikos_nondet_int(), b = __ikos_nondet_int();
  if (a < b) {
    __ikos_assert((unsigned)a < (unsigned)b); // ALARM prover
    if (a >= 0) {
      __ikos_assert((unsigned)a < (unsigned)b); // SAFE prover
      b = 10 / (b - a); // SAFE dbz,sio
    }
  }
  unsigned i = 0, j = 0;
  while (i < n)
    i++, j++; // SAFE uio
  __ikos_assert(j == n); // SAFE prover
  unsigned char small = 0;
  for (i = 0; i < n; i++)
    small++;
  __ikos_assert(small == n); // ALARM prover
  return 0;
}
