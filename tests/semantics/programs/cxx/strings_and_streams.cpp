#include <ikos/analyzer/intrinsic.h>
#include <iostream>
#include <string>
int table[4], kept = 1;
int main() {
  int index = 0;
  std::cin >> index;
  std::cout << "index " << index << std::endl;
  table[index] = 0; // ALARM boa
  std::string text = "abc";
  text += "def";
  std::cout << text << '\n';
  __ikos_assert(kept == 1); // SAFE prover
  __ikos_assert(text.size() == 3); // ALARM prover
  return table[text.size()]; // ALARM boa
}
