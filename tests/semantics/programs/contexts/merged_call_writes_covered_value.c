// options: --merge-contexts=always
// On the merged input, the store of the third call changes nothing.
extern int __ikos_nondet_int(void);
int divisor;
static void maybe_clear(void) {
  if (__ikos_nondet_int()) divisor = 0;
}
int main(void) {
  maybe_clear();
  divisor = 1;
  maybe_clear();
  divisor = 1;
  maybe_clear();
  return 1 / divisor; // ALARM dbz
}
