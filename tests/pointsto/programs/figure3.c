/* Figure 3 of the entailment paper. */
typedef void (*Any)();
int c, *u, seen;
Any a, b, arr[4];

void P(Any *x, Any y) { *x = y; }
void Q(Any z) {
  seen = c; /* n11 */
  z();      // ONLY R T
  seen = c; /* n13 */
}
void R(void) { c = 1; /* n14 */ }
void T(void) { c = 2; /* n15 */ }

int main(void) {
  u = &c;
  arr[0] = (Any)P, arr[1] = (Any)Q;
  arr[2] = (Any)R, arr[3] = (Any)T;
  *u = 0;
  if (c < 0)
    c = 0;
  else
    c = c + 1; /* n5 */
  P(&a, arr[2]);
  Q(a);
  P(&b, (Any)P);
  ((void (*)(Any *, Any))b)(&a, *(arr + c)); // ONLY P
  ((void (*)(Any))a)((Any)T);                // ONLY Q
  return 0;
}
