// options: -d gauge-interval-congruence
extern int __ikos_nondet_int(void);
int main(void) {
  int packet[3000], *out = packet;
  for (int n = 0; n < 1000; n++) {
    out[1] = n; // SAFE boa
    out += __ikos_nondet_int() ? 2 : 3;
  }
  out = packet;
  for (int row = 0; row < 50; row++)
    for (int column = 0; column < 60; column++)
      *out++ = 0; // SAFE boa
  *out = 0; // ALARM boa
  return 0;
}
