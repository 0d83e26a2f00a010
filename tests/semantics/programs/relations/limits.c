// options: -d var-pack-dbm
extern int __ikos_nondet_int(void);
extern void __ikos_assert(int);
int main(void) {
  int n = __ikos_nondet_int(), kept = 0, i;
  if (n < 1) return 0;
  for (i = 0; i != n; i++) // SAFE sio
    if (__ikos_nondet_int())
      kept++; // SAFE sio
  __ikos_assert(kept <= n); // SAFE prover
  __ikos_assert(kept < n); // ALARM prover
  int x = 0, y = 0;
  while (__ikos_nondet_int() && x < 1000)
    x++, y++;
  while (x != 0)
    x--, y--;
  __ikos_assert(y == 0); // SAFE prover
  return 0;
}
