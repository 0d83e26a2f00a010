#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

struct Shape {
  virtual ~Shape() = default;
  virtual unsigned area() const = 0;
};
struct Square : Shape {
  unsigned side = 2;
  unsigned area() const override { return side * side; }
};
struct Label : Shape {
  std::string text = "label";
  unsigned area() const override { return text.size(); }
};
struct Node {
  int value = 0;
  std::unique_ptr<Node> next;
};
static std::unique_ptr<Shape> some_shape() {
  if (std::rand()) return std::make_unique<Square>();
  return std::unique_ptr<Shape>(new Label);
}

extern "C" {
unsigned case_many_shapes() {
  std::vector<std::unique_ptr<Shape>> shapes;
  while (std::rand()) shapes.push_back(some_shape());
  if (!shapes.empty()) shapes.erase(shapes.begin());
  unsigned sum = 0;
  for (const auto &shape : shapes) sum += shape->area();
  shapes.emplace_back();
  return sum + shapes.back()->area(); // ALARM
}
unsigned case_moved_from() {
  auto shape = some_shape();
  auto other = std::move(shape);
  unsigned area = other->area();
  return area + shape->area(); // ALARM
}
int case_pointer_outlives_owner() {
  auto owner = std::make_unique<int>(1);
  int *plain = owner.get(), kept = *plain;
  owner.reset();
  return kept + *plain; // ALARM
}
void case_delete_of_owned() {
  delete std::make_unique<int>(1).release();
  auto owner = std::make_unique<int>(1);
  delete owner.get(); // ALARM
} // ALARM
void case_two_owners() {
  int *plain = new int(1);
  std::shared_ptr<int> one(plain);
  std::shared_ptr<int> other(plain); // ALARM
}
int case_linked_list() {
  std::unique_ptr<Node> head;
  while (std::rand()) {
    auto node = std::make_unique<Node>();
    node->next = std::move(head);
    head = std::move(node);
  }
  int sum = 0;
  for (Node *at = head.get(); at; at = at->next.get()) sum |= at->value;
  return sum | head->value; // ALARM
}
unsigned case_shared_in_containers() {
  std::vector<std::shared_ptr<Shape>> all;
  std::map<int, std::shared_ptr<Shape>> some;
  while (std::rand()) {
    all.push_back(std::make_shared<Square>());
    if (std::rand()) some.emplace(std::rand(), all.back());
  }
  all.clear();
  unsigned sum = 0;
  for (auto &entry : some) sum += entry.second->area();
  return sum + some[1]->area(); // ALARM
}
int case_weak() {
  auto owner = std::make_shared<int>(1);
  std::weak_ptr<int> weak = owner;
  int kept = *weak.lock();
  if (std::rand()) owner.reset();
  if (auto locked = weak.lock()) return *locked;
  return kept + *weak.lock(); // ALARM
}
int case_last_owner() {
  auto owner = std::make_shared<int>(1), second = owner;
  int *plain = owner.get();
  owner.reset();
  int kept = *plain;
  second.reset();
  return kept + *plain; // ALARM
}
int case_functions() {
  std::string suffix = "!";
  std::vector<std::function<int(int)>> steps;
  while (std::rand()) steps.push_back([suffix](int value) { return value & suffix.size(); });
  int value = 1;
  for (auto &step : steps) value = step(value);
  std::function<int()> later;
  {
    int local = 1;
    later = [&local] {
      return local; // ALARM
    };
  }
  return later();
}
int case_variant_and_optional() {
  std::variant<int, std::string> value = 1;
  if (std::rand()) value = "text";
  std::optional<std::string> text;
  if (auto *held = std::get_if<std::string>(&value)) text = *held;
  if (text && std::rand()) return text->size();
  return text->size(); // ALARM
}
int case_array() {
  std::array<int, 3> values = {3, 1, 2};
  std::sort(values.begin(), values.end());
  return values[2] + values[std::rand() % 4]; // ALARM
}
}
