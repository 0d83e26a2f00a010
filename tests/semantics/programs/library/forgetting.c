#include <ikos/analyzer/intrinsic.h>

int main(void) {
  int set = 1, forgotten, abstracted;
  __ikos_forget_mem(&set, sizeof set);
  __ikos_forget_mem(&forgotten, sizeof forgotten);
  __ikos_abstract_mem(&abstracted, sizeof abstracted);
  __ikos_assert(set == 1); // ALARM prover
  int half = set / 2 + abstracted / 2; // SAFE uva
  return half ^ forgotten / 2; // ALARM uva
}
