// options: -e case_*
#include <array>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

extern "C" {
int case_index() {
  std::vector<int> values(2);
  values.reserve(8);
  int first = values[1]; // SAFE boa
  return first + values[2]; // ERROR boa
}
int case_two_calls() {
  std::array<int, 2> pair = {1, 2};
  int first = pair[std::rand() % 3]; // WARNING boa
  return first & pair[std::rand() % 4]; // WARNING boa
}
void case_empty() {
  std::vector<int> values = {1};
  values.pop_back(); // NONE boa
  values.pop_back(); // ERROR boa
}
int case_optional() {
  std::optional<int> limit;
  if (std::rand()) limit = 3;
  if (limit && std::rand()) return *limit; // SAFE boa
  return *limit; // WARNING boa
}
int case_one_state_at_two_calls() {
  std::optional<int> limit;
  if (std::rand()) limit = 3;
  if (std::rand()) return *limit; // WARNING boa
  return *limit; // WARNING boa
}
int case_moved_pointer() {
  auto first = std::make_unique<int>(1);
  auto second = std::move(first);
  return *first; // ALARM boa,nullity
}
void case_stale_text() {
  std::string name = "longer than any small string";
  const char *text = name.c_str();
  std::puts(text); // SAFE boa
  name.append(100, '!');
  std::puts(text); // ALARM boa
}
int case_missing_key() {
  std::map<int, int> ages = {{1, 30}};
  auto found = ages.find(std::rand() % 2);
  if (found != ages.end() && std::rand()) return found->second; // SAFE boa
  return found->second; // WARNING boa
}
int case_view() {
  std::string_view word = "ab";
  return word[2]; // ERROR boa
}
}
