// options: --preset=paper --inline-depth=1
extern int __ikos_nondet_int(void);

static void fill(int *cell) {
  if (__ikos_nondet_int()) *cell = 1;
}
static struct pair { int first, second; } pick(void) {
  struct pair chosen;
  chosen.first = 1;
  return chosen;
}
static int half(int n) { return n / 2; }

static int not_written(void) {
  int cell;
  fill(&cell);
  return cell / 2; // ALARM uva
}
static int written_before(void) {
  int cell = 0;
  fill(&cell);
  return cell / 2; // SAFE uva
}
static int returned(void) {
  return pick().second / 2; // ALARM uva
}
static void passed(void) {
  int unset, set = 1;
  if (__ikos_nondet_int()) half(unset); // ALARM uva
  half(set); // NONE uva
}
int main(void) {
  switch (__ikos_nondet_int()) {
  case 0: return not_written();
  case 1: return written_before();
  case 2: return returned();
  }
  passed();
  return 0;
}
