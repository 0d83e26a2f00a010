#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <numeric>
#include <string>
#include <vector>

static std::vector<int> some_numbers() {
  std::vector<int> numbers;
  while (std::rand()) numbers.push_back(std::rand() % 10);
  return numbers;
}
struct Person { std::string name; int age; };
struct Owner {
  int *cell = new int(1);
  ~Owner() { delete cell; } // ALARM
};

extern "C" {
void case_index_below_size() {
  auto numbers = some_numbers();
  for (size_t i = 0; i < numbers.size(); i++) std::printf("%d", numbers[i]);
  for (size_t i = 0; i <= numbers.size(); i++) std::printf("%d", numbers[i]); // ALARM
}
int case_guarded_front() {
  auto numbers = some_numbers();
  if (std::rand() && !numbers.empty()) return numbers.front() + numbers.back();
  if (std::rand() && numbers.size() > 2) return numbers[2];
  return numbers.back(); // ALARM
}
int case_values_of_elements() {
  int table[10] = {};
  for (int number : some_numbers()) table[number] = 1;
  for (int number : some_numbers()) table[number + 1] = 1; // ALARM
  return table[0];
}
int case_known_values() {
  std::vector<int> divisors = {4, 0, 2};
  int result = 8 / divisors[0] + 8 / divisors[2];
  return result / divisors[1]; // ALARM
}
int case_values_move_on_erase() {
  std::vector<int> divisors = {4, 0};
  divisors.erase(divisors.begin());
  return 8 / divisors[0]; // ALARM
}
int case_values_move_on_sort() {
  std::vector<int> divisors = {4, 0};
  std::sort(divisors.begin(), divisors.end());
  return 8 / divisors[0]; // ALARM
}
int case_reference_after_growth() {
  std::vector<int> values = {1};
  int &first = values[0];
  values.push_back(2);
  return first; // ALARM
}
int case_reference_within_reserve() {
  std::vector<int> values;
  values.reserve(2);
  values.push_back(1);
  int &first = values[0];
  values.push_back(2);
  int kept = first;
  values.push_back(3);
  return kept + first; // ALARM
}
int case_pointer_outlives_vector() {
  int *first;
  {
    std::vector<int> values(3);
    first = values.data();
    first[2] = 1;
  }
  return *first; // ALARM
}
void case_data_has_the_size() {
  auto numbers = some_numbers();
  std::fwrite(numbers.data(), sizeof(int), numbers.size(), stdout);
  numbers.data()[numbers.size()] = 0; // ALARM
}
void case_erase_in_loop() {
  auto numbers = some_numbers();
  for (auto it = numbers.begin(); it != numbers.end();) it = *it ? it + 1 : numbers.erase(it);
  for (auto it = numbers.begin(); it != numbers.end(); ++it) // ALARM
    if (*it) numbers.erase(it);
}
int case_find() {
  auto numbers = some_numbers();
  auto found = std::find(numbers.begin(), numbers.end(), 3);
  if (found != numbers.end()) return *found;
  return *std::find_if(numbers.begin(), numbers.end(), [](int each) { return each > 2; }); // ALARM
}
int case_extremes() {
  auto numbers = some_numbers();
  if (std::rand() && !numbers.empty()) return *std::max_element(numbers.begin(), numbers.end());
  return *std::min_element(numbers.begin(), numbers.end()); // ALARM
}
void case_comparators_are_analysed() {
  auto numbers = some_numbers();
  std::sort(numbers.begin(), numbers.end(), [](int one, int other) { return one > other; });
  std::sort(numbers.rbegin(), numbers.rend(), [](int one, int other) {
    return one / other > 1; // ALARM
  });
}
void case_copy_needs_room() {
  std::vector<int> three(3), four(4), any;
  std::copy(three.begin(), three.end(), four.begin());
  std::copy(four.begin(), four.end(), std::back_inserter(any));
  std::copy(four.begin(), four.end(), three.begin()); // ALARM
}
unsigned case_backwards() {
  auto numbers = some_numbers();
  unsigned sum = std::accumulate(numbers.begin(), numbers.end(), 0u);
  for (auto it = numbers.rbegin(); it != numbers.rend(); ++it) sum += *it;
  for (auto it = numbers.end(); it != numbers.begin();) sum += *--it;
  return sum + *numbers.end(); // ALARM
}
void case_people() {
  std::vector<Person> people;
  while (std::rand()) people.push_back({"someone", std::rand() % 100});
  std::sort(people.begin(), people.end(), [](const Person &a, const Person &b) { return a.name < b.name; });
  people.erase(std::remove_if(people.begin(), people.end(), [](const Person &p) { return p.age < 18; }), people.end());
  for (const Person &person : people) std::puts(person.name.c_str());
  people.pop_back(); // ALARM
}
int case_matrix() {
  std::vector<std::vector<int>> rows(3, std::vector<int>(4));
  for (int row = 0; row < 3; row++)
    for (int column = 0; column < 4; column++) rows[row][column] = row;
  return rows[1][4]; // ALARM
}
int case_uninitialised_member() {
  struct Point { int x, y; Point(int x) : x(x) {} Point(int x, int y) : x(x), y(y) {} };
  std::vector<Point> points;
  points.emplace_back(1, 2);
  points.emplace_back(3);
  int sum = points[0].y + points[1].x;
  return sum + points[1].y; // ALARM
}
void case_shallow_copy_frees_twice() {
  std::vector<Owner> owners(1);
  owners.emplace_back();
}
int case_at_throws() {
  int *none = nullptr;
  try {
    return some_numbers().at(3);
  } catch (const std::exception &) {
    return *none; // ALARM
  }
}
int case_two_vectors() {
  std::vector<int> one(2), other(2);
  int sum = 0;
  for (auto it = one.begin(); it != other.end(); ++it) sum |= *it; // ALARM
  return sum;
}
}

// The rows are not told apart, so only the tests of their sizes can prove these.
using Rows = std::vector<std::vector<int>>;
static Rows some_rows() {
  Rows rows;
  while (std::rand()) rows.push_back(some_numbers());
  return rows;
}
static void shorten(std::vector<int> &row) { row.clear(); }

extern "C" {
int case_size_of_the_same_row() {
  Rows rows = some_rows();
  int sum = 0;
  for (size_t i = 0; i < rows.size(); i++) {
    for (int j = 0; j < (int)rows[i].size(); j++) sum |= rows[i][j];
    if (!rows[i].empty()) sum |= rows[i].back() | rows[i][0];
    if (rows[i].size() >= 2) sum |= rows[i][1];
    if (rows[i].size() >= 2) sum |= rows[i][2]; // ALARM
    if (!rows[0].empty()) sum |= rows[i].front(); // ALARM
  }
  return sum;
}
int case_size_changes_after_its_test() {
  Rows rows = some_rows();
  int sum = 0;
  for (auto &row : rows) {
    size_t count = row.size();
    for (size_t j = 0; j < count; j++) row.push_back(row[j]);
    for (size_t j = 0; j < row.size(); j++) {
      if (!rows.empty()) shorten(rows[0]);
      sum |= row[j]; // ALARM
    }
  }
  return sum;
}
int case_rows_change_places() {
  Rows rows = some_rows();
  if (rows.empty() || rows[0].empty()) return 0;
  std::reverse(rows.begin(), rows.end());
  return rows[0][0]; // ALARM
}
int case_negative_index() {
  Rows rows = some_rows();
  int index = std::rand() - 5;
  for (auto &row : rows) {
    if (size_t(index) < row.size() && std::rand()) return row[index];
    if (index < (int)row.size()) return row[index]; // ALARM
  }
  return 0;
}
}
