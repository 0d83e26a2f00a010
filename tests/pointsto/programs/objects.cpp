#include <functional>
#include <list>
#include <map>
#include <memory>
#include <stdexcept>
#include <thread>
#include <vector>

volatile int sink;
struct Shape {
  virtual ~Shape() {}
  virtual void draw() = 0;
};
struct Named {
  virtual void name() { sink = 1; }
};
struct Circle : Shape {
  void draw() override { sink = 2; }
};
struct Square : Named, virtual Shape {
  void draw() override { sink = 3; }
  void name() override { sink = 4; }
};
struct Line : Shape {
  void draw() override { sink = 5; }
};
struct Dot : Shape {
  void draw() override { sink = 6; }
};
struct Failure : std::exception {
  const char *what() const noexcept override { return "failure"; }
};

extern "C" void a() { sink = 7; }
extern "C" void b() { sink = 8; }
void (*state)();
void (*by_thread)();

void fail() {
  state = b;
  if (sink >= 0) throw Failure();
  state = a;
}

int main() {
  Shape *circle = new Circle;
  Shape *line = new Line;
  line->draw(); // ONLY _ZN4Line4drawEv __cxa_pure_virtual
  void (Shape::*method)() = &Shape::draw;
  (circle->*method)(); // CALLS _ZN6Circle4drawEv
  Shape *square = new Square;
  dynamic_cast<Named *>(square)->name(); // CALLS _ZN6Square4nameEv
  std::vector<std::unique_ptr<Shape>> shapes;
  for (int at = 0; at < 3; at++) shapes.push_back(std::make_unique<Line>());
  for (auto &shape : shapes) shape->draw(); // CALLS _ZN4Line4drawEv
  std::map<int, Shape *> named{{1, circle}, {2, new Dot}, {3, circle}};
  for (auto &entry : named) entry.second->draw(); // CALLS _ZN3Dot4drawEv _ZN6Circle4drawEv
  std::list<void (*)()> steps{a, b};
  for (auto step : steps) step(); // CALLS a b
  std::function<void()> wrapped = [&] {
    circle->draw(); // CALLS _ZN6Circle4drawEv
  };
  wrapped();
  state = a;
  try {
    fail();
  } catch (const std::exception &error) {
    error.what(); // CALLS _ZNK7Failure4whatEv
    state();      // CALLS b
  }
  by_thread = a;
  std::thread([] { by_thread = b; }).join();
  by_thread(); // CALLS b
}
