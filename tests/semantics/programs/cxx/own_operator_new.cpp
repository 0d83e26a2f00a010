// The library's `delete` frees what a replacement of `new` got from `malloc`.
#include <cstdlib>

void *operator new(size_t size) {
  if (void *block = malloc(size)) return block;
  abort();
}

int main() {
  delete new int; // SAFE dfa
}
