// options: --entry-points=first,second
int divisor = 1;
int first(void) { return divisor = 0; }
int second(int x) {
  x /= divisor; // SAFE dbz
  return 1 / x; // ALARM dbz
}
int main(void) { return 1 / divisor; } // DEAD dbz
