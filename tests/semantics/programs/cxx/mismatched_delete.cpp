#include <cstdlib>
#include <cstring>
#include <new>

extern "C" int __ikos_nondet_int();
struct Counted { ~Counted() {} };

int main() {
  delete new int; // SAFE dfa
  delete[] new int[3]; // SAFE dfa
  delete[] new Counted[3]; // SAFE dfa
  delete new (std::nothrow) int; // SAFE dfa
  free(strdup("text")); // SAFE dfa
  int *many = new int[3], *one = new (new int) int, *plain = (int *)malloc(4);
  switch (__ikos_nondet_int()) {
  case 0: delete many; break; // ERROR dfa
  case 1: delete[] one; break; // ERROR dfa
  case 2: free(one); break; // ERROR dfa
  case 3: return realloc(many, 16) != nullptr; // ALARM dfa
  case 4: delete plain; break; // ALARM dfa
  }
}
