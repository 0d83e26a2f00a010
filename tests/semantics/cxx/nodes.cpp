#include <cstdio>
#include <cstdlib>
#include <deque>
#include <list>
#include <map>
#include <queue>
#include <set>
#include <stack>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

template <class Map> static Map some_map() {
  Map map;
  while (std::rand()) map[std::to_string(std::rand())] = std::rand() % 10;
  return map;
}
using Tree = std::map<std::string, int>;
using Hashed = std::unordered_map<std::string, int>;

extern "C" {
int case_find() {
  Tree map = some_map<Tree>();
  auto found = map.find("key");
  if (found != map.end()) return found->second;
  return map.find("other")->second; // ALARM
}
int case_values() {
  int table[10] = {};
  for (const auto &[key, value] : some_map<Hashed>()) table[value] = key.size();
  return 10 / some_map<Tree>()["absent"]; // ALARM
}
void case_two_keys_stay_apart() {
  std::map<int, int> map;
  map[1] = 0;
  map[2] = 5;
  std::printf("%d", 10 / map[1]); // ALARM
}
void case_erase_in_loop() {
  Tree map = some_map<Tree>();
  for (auto it = map.begin(); it != map.end();) it = it->second ? std::next(it) : map.erase(it);
  for (auto it = map.begin(), end = map.end(); it != end;) {
    if (it->second) map.erase(it++);
    else ++it;
  }
  for (auto it = map.begin(); it != map.end(); ++it) // ALARM
    if (it->second) map.erase(it);
}
int case_insert_keeps_iterators_of_a_tree() {
  Tree map;
  auto first = map.emplace("a", 1).first;
  map["b"] = 2;
  int kept = first->second;
  map.erase("a");
  return kept + first->second; // ALARM
}
int case_insert_may_rehash() {
  Hashed map;
  auto first = map.insert({"a", 1}).first;
  int &value = first->second;
  map["b"] = 2;
  int kept = value;
  return kept + first->second; // ALARM
}
int case_before_lower_bound() {
  std::set<int> keys = {1, 5, std::rand()};
  auto at = keys.lower_bound(std::rand());
  if (at != keys.begin()) return *--at;
  return *keys.upper_bound(9); // ALARM
}
void case_comparators_are_analysed() {
  auto by_target = [](const int *one, const int *other) {
    return *one < *other; // ALARM
  };
  int one = 1;
  std::set<const int *, decltype(by_target)> pointers(by_target);
  pointers.insert(&one);
  pointers.insert(nullptr);
}
void case_lists_of_values() {
  std::map<int, std::vector<int>> groups;
  std::unordered_set<int> seen;
  while (int next = std::rand())
    if (seen.insert(next).second) groups[next % 4].push_back(next);
  for (auto &group : groups)
    for (int member : group.second) std::printf("%d", member);
  groups[7].pop_back(); // ALARM
}
int case_list() {
  std::list<int> values = {3, 1, 2};
  int copy[3], count = 0;
  for (int value : values) copy[count++] = value;
  auto second = std::next(values.begin());
  values.push_front(0), values.sort();
  int kept = *second;
  values.erase(second);
  return kept + *second; // ALARM
}
int case_deque() {
  std::deque<int> values(2);
  int &first = values.front();
  auto position = values.begin();
  values.push_back(1);
  int kept = first + values[2];
  return kept + *position; // ALARM
}
int case_adaptors() {
  std::queue<int> waiting;
  std::priority_queue<int> best;
  std::stack<int> done;
  for (waiting.push(1); !waiting.empty(); waiting.pop()) {
    best.push(waiting.front());
    if (std::rand()) waiting.push(2);
  }
  for (; !best.empty(); best.pop()) done.push(best.top());
  while (!done.empty()) done.pop();
  return done.top(); // ALARM
}
}
