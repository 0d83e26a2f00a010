#include <string>
int main() {
  const char *characters;
  {
    std::string text(100, 'a');
    characters = text.c_str();
  }
  return *characters; // ALARM boa
}
