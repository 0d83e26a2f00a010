#include <ikos/analyzer/intrinsic.h>
#include <stdexcept>
void unknown();
int stage;
int main() {
  try {
    throw std::out_of_range("index");
  } catch (const std::runtime_error &) {
    stage = 9; // DEAD boa
  } catch (const std::exception &error) {
    stage = error.what()[0] != 0; // SAFE boa,nullity,fca
  }
  try {
    stage = 0;
    unknown();
    stage = 1;
  } catch (...) {
  }
  return 1 / stage; // ALARM dbz
}
