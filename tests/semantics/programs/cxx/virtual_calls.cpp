#include <ikos/analyzer/intrinsic.h>
struct Shape { virtual int sides() const = 0; virtual ~Shape() {} };
struct Named { int length = 5; virtual int name() { return length; } };
struct Square : Named, Shape { int count = 4; int sides() const override { return count; } };
struct Circle : Shape { int sides() const override { return 0; } };
struct Top { int value = 1; };
struct Left : virtual Top {};
struct Right : virtual Top {};
struct Bottom : Left, Right {};
int main() {
  Shape *square = new Square, *circle = new Circle;
  __ikos_assert(square->sides() == 4); // SAFE prover,fca
  int (Shape::*method)() const = &Shape::sides;
  __ikos_assert((square->*method)() == 4); // SAFE prover,fca
  __ikos_assert(dynamic_cast<Square *>(square)->count == 4); // SAFE prover,nullity
  __ikos_assert(dynamic_cast<Named *>(square)->name() == 5); // SAFE prover,nullity
  if (__ikos_nondet_int()) return dynamic_cast<Square *>(circle)->count; // ERROR nullity
  try {
    return dynamic_cast<Square &>(*circle).count;
  } catch (...) {
  }
  Bottom bottom;
  static_cast<Left &>(bottom).value = 3;
  __ikos_assert(static_cast<Right &>(bottom).value == 3); // SAFE prover
  if (__ikos_nondet_int()) return 1 / (__ikos_nondet_int() ? square : circle)->sides(); // ALARM dbz
  delete square; // NONE dfa
  return square->sides(); // ERROR dfa
}
