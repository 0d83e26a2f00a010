/* The algorithms whose real code would hide why it stays within its range. They are overloads that
   fit the models' iterators, and often pointers, better than the real ones do. */

#pragma once

#include "cursor.h"

namespace __pikos {

struct is_less {
  template <class A, class B> PIKOS_INLINE bool operator()(A &&one, B &&other) const { return one < other; }
};
struct is_equal {
  template <class A, class B> PIKOS_INLINE bool operator()(A &&one, B &&other) const { return one == other; }
};

template <class It> PIKOS_INLINE auto some(const It &first, size_t count) noexcept -> decltype(*first) {
  return element(first, between(0, count - 1));
}

template <class It, class Test> PIKOS_INLINE void compare_some(const It &first, size_t count, Test &test) {
  while (count > 1 && maybe()) use(bool(test(some(first, count), some(first, count))));
}

// Runs the elements' own moves, on copies of their bytes: no element stays moved from.
template <class It> void exercise_moves(It first, size_t count) {
  using T = value_of<It>;
  if constexpr (!is_plain<T>::value && std::is_move_assignable<T>::value) {
    while (count > 1 && maybe()) {
      cell<T> hole, kept;
      T &source = some(first, count);
      __builtin_memcpy(hole.address(), (void *)__builtin_addressof(source), sizeof(T));
      ::new (kept.address()) T(static_cast<T &&>(hole.value));
      hole.value = static_cast<T &&>(kept.value);
      kept.value.~T();
      __pikos_place((void *)__builtin_addressof(source), 0, sizeof(T), hole.address());
    }
  }
}

template <class T> PIKOS_INLINE void permute(T *first, size_t count) noexcept { __pikos_permute(first, count, sizeof(T)); }
template <class T, class L, bool R> PIKOS_INLINE void permute(const cursor<T, L, R> &first, size_t count) noexcept {
  if (L::is_contiguous && count > 1) permute(__builtin_addressof(element(first, R ? count - 1 : 0)), count);
}

template <class It> PIKOS_INLINE void reorder(const It &first, size_t count) {
  if constexpr (!__is_trivially_copyable(value_of<It>)) __pikos_shrinks(heap);
  exercise_moves(first, count);
  permute(first, count);
}

template <class It, class Test> PIKOS_INLINE size_t sort(const It &first, const It &last, Test &test) {
  size_t count = length(first, last);
  compare_some(first, count, test);
  reorder(first, count);
  return count;
}

template <class It, class Test> PIKOS_INLINE It partition(const It &first, const It &last, Test &test) {
  size_t count = length(first, last);
  for (size_t index = 0; index < count; ++index) use(bool(test(element(first, index))));
  reorder(first, count);
  return moved(first, between(0, count));
}

// The elements from `kept` on may have been moved from. They are mostly erased next.
template <class It> PIKOS_INLINE It leave_tail(const It &first, size_t kept, size_t count) {
  using T = value_of<It>;
  if constexpr (!__is_trivially_copyable(T)) {
    for (size_t index = kept; index < count && maybe(); ++index) T taken(static_cast<T &&>(element(first, index)));
  }
  return moved(first, kept);
}

template <class It, class Test> PIKOS_INLINE It remove(const It &first, const It &last, Test &test) {
  size_t count = length(first, last);
  bool is_found = false;
  for (size_t index = 0; index < count; ++index) is_found |= bool(test(element(first, index)));
  if (!is_found) return last;
  reorder(first, count);
  return leave_tail(first, between(0, count - 1), count);
}

template <class It, class Probe> PIKOS_INLINE It bisect(const It &first, const It &last, Probe probe) {
  size_t count = length(first, last);
  if (count) do use(bool(probe(some(first, count)))); while (maybe());
  return moved(first, between(0, count));
}

template <class It, class Test> PIKOS_INLINE It find(It first, const It &last, Test test) {
  for (length(first, last); first._ahead > last._ahead; ++first) {
    if (test(*first)) return PIKOS_ASSUME(first._ahead != 0), first;
  }
  return last;
}

// Visits `count` positions of a second range, which is checked at once if it can be.
template <class It, class Visit> PIKOS_INLINE It along(It other, size_t count, Visit visit) {
  for (size_t index = 0; index < count; ++index, ++other) {
    if (!visit(*other, index)) break;
  }
  return other;
}
template <class T, class L, bool R, class Visit> PIKOS_INLINE cursor<T, L, R> along(cursor<T, L, R> other, size_t count, Visit visit) {
  other._check();
  PIKOS_REQUIRE(count <= other._ahead, too_few, count, other._ahead);
  for (size_t index = 0; index < count; ++index) {
    if (!visit(element(other, index), index)) break;
  }
  return other._moved(count);
}

template <class It, class Out, class Make> PIKOS_INLINE Out produce(const It &first, const It &last, Out out, Make make) {
  size_t count = length(first, last);
  if constexpr (std::is_same<Out, It>::value) {
    if (out._data == first._data && out._behind == first._behind) {  // in place, so there is room
      for (size_t index = 0; index < count; ++index) {
        auto &each = element(first, index);
        each = make(each);
      }
      return last;
    }
  }
  return __pikos::along(out, count, [&](decltype(*out) &&target, size_t index) {
    return static_cast<decltype(*out) &&>(target) = make(element(first, index)), true;
  });
}

}  // namespace __pikos

PIKOS_BEGIN_STD

// With the default order, and with the user's.
#define PIKOS_ORDERED(Result, name, parameters, Default, ...) \
  PIKOS_ON(class Test) Result name(PIKOS_UNWRAP parameters, Test test) { __VA_ARGS__ } \
  PIKOS_ON() Result name(PIKOS_UNWRAP parameters) { __pikos::Default test; __VA_ARGS__ }
#define PIKOS_UNWRAP(...) __VA_ARGS__
#define PIKOS_SORTING(name) \
  PIKOS_ORDERED(void, name, (PIKOS_IT first, PIKOS_IT last), is_less, __pikos::sort(first, last, test);)
#define PIKOS_SEARCHING(Result, name, ...) \
  PIKOS_ON(class V, class Test) Result name(PIKOS_IT first, PIKOS_IT last, const V &value, Test test) { __VA_ARGS__ } \
  PIKOS_ON(class V) Result name(PIKOS_IT first, PIKOS_IT last, const V &value) { __pikos::is_less test; __VA_ARGS__ }

#define PIKOS_REORDERING \
  PIKOS_SORTING(sort) \
  PIKOS_SORTING(stable_sort) \
  PIKOS_SORTING(make_heap) \
  PIKOS_SORTING(push_heap) \
  PIKOS_SORTING(sort_heap) \
  PIKOS_ORDERED(void, pop_heap, (PIKOS_IT first, PIKOS_IT last), is_less, \
                PIKOS_REQUIRE(__pikos::sort(first, last, test), __pikos::is_empty);) \
  PIKOS_ORDERED(void, partial_sort, (PIKOS_IT first, PIKOS_IT middle, PIKOS_IT last), is_less, \
                __pikos::length(first, middle), __pikos::length(middle, last), __pikos::sort(first, last, test);) \
  PIKOS_ORDERED(void, nth_element, (PIKOS_IT first, PIKOS_IT middle, PIKOS_IT last), is_less, \
                __pikos::length(first, middle), __pikos::length(middle, last), __pikos::sort(first, last, test);) \
  PIKOS_ORDERED(bool, next_permutation, (PIKOS_IT first, PIKOS_IT last), is_less, \
                return __pikos::sort(first, last, test) > 1 && __pikos::maybe();) \
  PIKOS_ORDERED(PIKOS_IT, unique, (PIKOS_IT first, PIKOS_IT last), is_equal, \
                size_t count = __pikos::sort(first, last, test); \
                return __pikos::leave_tail(first, __pikos::between(count != 0, count), count);) \
  PIKOS_ON() void reverse(PIKOS_IT first, PIKOS_IT last) { __pikos::reorder(first, __pikos::length(first, last)); } \
  PIKOS_ON() PIKOS_IT rotate(PIKOS_IT first, PIKOS_IT middle, PIKOS_IT last) { \
    __pikos::length(first, middle), __pikos::reorder(first, __pikos::length(first, last)); \
    return __pikos::moved(first, __pikos::length(middle, last)); \
  } \
  PIKOS_ON(class Dice) void shuffle(PIKOS_IT first, PIKOS_IT last, Dice &&dice) { \
    while (__pikos::maybe()) dice(); \
    __pikos::reorder(first, __pikos::length(first, last)); \
  } \
  PIKOS_ON(class Test) PIKOS_IT partition(PIKOS_IT first, PIKOS_IT last, Test test) { return __pikos::partition(first, last, test); } \
  PIKOS_ON(class Test) PIKOS_IT stable_partition(PIKOS_IT first, PIKOS_IT last, Test test) { return __pikos::partition(first, last, test); } \
  PIKOS_ON(class Test) PIKOS_IT remove_if(PIKOS_IT first, PIKOS_IT last, Test test) { return __pikos::remove(first, last, test); } \
  PIKOS_ON(class V) PIKOS_IT remove(PIKOS_IT first, PIKOS_IT last, const V &value) { \
    auto test = [&](T &each) { return each == value; }; \
    return __pikos::remove(first, last, test); \
  } \
  PIKOS_SEARCHING(PIKOS_IT, lower_bound, return __pikos::bisect(first, last, [&](T &each) { return test(each, value); });) \
  PIKOS_SEARCHING(PIKOS_IT, upper_bound, return __pikos::bisect(first, last, [&](T &each) { return test(value, each); });) \
  PIKOS_SEARCHING(bool, binary_search, \
                  return __pikos::bisect(first, last, [&](T &each) { return test(each, value) || test(value, each); }) != last && __pikos::maybe();)

#define PIKOS_IT T *
#define PIKOS_ON(...) template <class T, ##__VA_ARGS__>
PIKOS_REORDERING
#undef PIKOS_IT
#undef PIKOS_ON

#define PIKOS_IT __pikos::cursor<T, L, R>
#define PIKOS_ON(...) template <class T, class L, bool R, ##__VA_ARGS__>
PIKOS_REORDERING

PIKOS_ON(class V) PIKOS_IT find(PIKOS_IT first, PIKOS_IT last, const V &value) {
  return __pikos::find(first, last, [&](T &each) { return each == value; });
}
PIKOS_ON(class Test) PIKOS_IT find_if(PIKOS_IT first, PIKOS_IT last, Test test) {
  return __pikos::find(first, last, test);
}
PIKOS_ON(class Test) PIKOS_IT find_if_not(PIKOS_IT first, PIKOS_IT last, Test test) {
  return __pikos::find(first, last, [&](T &each) { return !test(each); });
}
PIKOS_ON(class Test) bool any_of(PIKOS_IT first, PIKOS_IT last, Test test) { return std::find_if(first, last, test) != last; }
PIKOS_ON(class Test) bool none_of(PIKOS_IT first, PIKOS_IT last, Test test) { return std::find_if(first, last, test) == last; }
PIKOS_ON(class Test) bool all_of(PIKOS_IT first, PIKOS_IT last, Test test) { return std::find_if_not(first, last, test) == last; }

PIKOS_ON(class Out) Out copy(PIKOS_IT first, PIKOS_IT last, Out out) {
  return __pikos::produce(first, last, out, [](T &each) -> T & { return each; });
}
PIKOS_ON(class Out) Out move(PIKOS_IT first, PIKOS_IT last, Out out) {
  return __pikos::produce(first, last, out, [](T &each) -> T && { return static_cast<T &&>(each); });
}
PIKOS_ON(class Out, class Make) Out transform(PIKOS_IT first, PIKOS_IT last, Out out, Make make) {
  return __pikos::produce(first, last, out, make);
}
PIKOS_ON(class V) void fill(PIKOS_IT first, PIKOS_IT last, const V &value) {
  for (size_t index = 0, count = __pikos::length(first, last); index < count; ++index) __pikos::element(first, index) = value;
}
PIKOS_ON(class Other) bool equal(PIKOS_IT first, PIKOS_IT last, Other other) {
  bool is_same = true;
  __pikos::along(other, __pikos::length(first, last), [&](decltype(*other) &&theirs, size_t index) {
    return is_same = __pikos::element(first, index) == theirs;
  });
  return is_same;
}

PIKOS_ON() ptrdiff_t distance(PIKOS_IT first, PIKOS_IT last) {
  return L::is_random ? __pikos::difference(last, first) : __pikos::length(first, last);
}
PIKOS_ON(class N) void advance(PIKOS_IT &it, N distance) { it = it._plus(distance); }
PIKOS_ON() PIKOS_IT next(PIKOS_IT it, typename PIKOS_IT::difference_type distance = 1) { return it._plus(distance); }
PIKOS_ON() PIKOS_IT prev(PIKOS_IT it, typename PIKOS_IT::difference_type distance = 1) { return it._plus(-size_t(distance)); }

PIKOS_END_STD

#undef PIKOS_IT
#undef PIKOS_ON
#undef PIKOS_ORDERED
#undef PIKOS_UNWRAP
#undef PIKOS_SORTING
#undef PIKOS_SEARCHING
#undef PIKOS_REORDERING
