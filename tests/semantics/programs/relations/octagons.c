// options: -d octagon
extern int __ikos_nondet_int(void);
extern void __ikos_assert(int);
int main(void) {
  char text[1000] = {0};
  int low = 0, high = 999;
  while (__ikos_nondet_int() && low < 999) {
    text[high] = text[low]; // SAFE boa
    low++, high--;
  }
  __ikos_assert(low + high == 999); // SAFE prover
  __ikos_assert(low < high); // ALARM prover
  return 0;
}
