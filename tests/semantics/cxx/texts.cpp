#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

static std::string some_line() {
  std::string line;
  std::getline(std::cin, line);
  return line;
}

extern "C" {
int case_index() {
  std::string line = some_line();
  for (size_t i = 0; i < line.size(); i++) line[i] = 'x';
  if (!line.empty() && line.back() == '\r') line.pop_back();
  if (line != "" && line.front() == '#') return line[0];
  return line.back(); // ALARM
}
void case_c_str_after_change() {
  std::string name = "report";
  const char *text = name.c_str();
  std::puts(text);
  name += ".txt";
  std::puts(name.c_str());
  std::puts(text); // ALARM
}
void case_c_str_of_temporary() {
  std::puts((some_line() + "!").c_str());
  const char *text = some_line().c_str();
  std::puts(text); // ALARM
}
void case_length_is_known() {
  char buffer[8];
  std::string name = std::string("abc") + "defg";
  std::strcpy(buffer, name.c_str());
  name.push_back('h');
  std::strcpy(buffer, name.c_str()); // ALARM
}
int case_found_position() {
  std::string line = some_line();
  size_t at = line.find('=');
  if (at != std::string::npos) return line.front() + line.substr(at + 1).empty();
  return line[at]; // ALARM
}
void case_null_text() {
  const char *home = std::getenv("HOME");
  std::string safe = home ? home : "";
  std::string unsafe = std::getenv("USER"); // ALARM
}
int case_view() {
  std::string line = some_line();
  std::string_view view = line;
  int sum = 0;
  for (char each : view) sum ^= each;
  if (view.size() > 1) view.remove_prefix(1), sum ^= view[0];
  line.clear();
  return view.empty() ? sum : view.front(); // ALARM
}
void case_view_beyond_its_text() {
  std::cout << std::string_view("abc", 3);
  std::cout << std::string_view("abc", 9); // ALARM
}
void case_change_in_place() {
  std::string line = some_line();
  std::transform(line.begin(), line.end(), line.begin(), [](char each) { return each | 32; });
  std::reverse(line.begin(), line.end());
  line.erase(std::remove(line.begin(), line.end(), ' '), line.end());
  for (char each : line) // ALARM
    if (each == 'a') line += 'b';
}
int case_split() {
  std::istringstream words(some_line());
  std::vector<std::string> all;
  for (std::string word; words >> word;) all.push_back(word);
  for (const auto &word : all) std::cout << std::setw(8) << word << std::endl;
  return all[0].size(); // ALARM
}
int case_read_number() {
  std::ifstream file("numbers");
  int number;
  if (!(file >> number)) return 0;
  int table[4] = {};
  if (0 <= number && number < 4) return table[number];
  return table[number & 7]; // ALARM
}
void case_lines_and_bytes() {
  char line[16];
  std::fstream file(some_line());
  if (file.getline(line, sizeof line)) file << line << 1.5;
  file.read(line, 17); // ALARM
}
int case_number_may_be_zero() {
  std::ostringstream out;
  out << std::hex << 12 << std::to_string(3);
  return 10 / std::stoi(out.str()); // ALARM
}
}
