/* The iterator of every container. It counts the elements behind it and those ahead, so that a
   comparison with either end settles its next step without any relation between two numbers. */

#pragma once

#include "core.h"

namespace __pikos {

// How a container keeps its elements, and what a change of it does to its iterators.
template <int Kind, bool IsRandom, bool IsStable> struct layout {
  static constexpr int kind = Kind;
  static constexpr bool is_contiguous = Kind != nodes;
  // Storage of two types is never the same. A vector's stamp is like its elements.
  template <class T> static constexpr int data = Kind == text ? Kind : Kind + 16 * sizeof(T) % (1 << 27);
  template <class T> static constexpr int order = Kind == array ? data<T> : data<T> - Kind + stamp;
  static constexpr bool is_random = IsRandom;
  static constexpr bool is_stable = IsStable;  // they outlive changes to other elements
};
using as_text = layout<text, true, false>;
using as_view = layout<heap, true, false>;  // of characters that it does not own
using as_array = layout<array, true, false>;
using as_deque = layout<nodes, true, false>;
using as_hashed = layout<nodes, false, false>;
using as_linked = layout<nodes, false, true>;

// What `it++` gives. As a temporary, it tells `erase` that `it` is at another element.
template <class It> struct stepped : It {
  It *_successor;
  PIKOS_INLINE explicit stepped(It &it) noexcept : It(it), _successor(&it) { ++it; }
  PIKOS_INLINE stepped(const stepped &other) noexcept : It(other), _successor(nullptr) {}
  PIKOS_INLINE stepped &operator=(const It &other) noexcept { return It::operator=(other), *this; }
  PIKOS_INLINE stepped &operator=(const stepped &other) noexcept { return It::operator=(other), *this; }
};

template <class T, class L, bool IsReversed = false> struct cursor : std::__pikos_in_std {
  using value_type = typename std::remove_const<T>::type;
  using difference_type = ptrdiff_t;
  using pointer = T *;
  using reference = T &;
  using iterator_category = typename std::conditional<L::is_random, std::random_access_iterator_tag,
                                                      std::bidirectional_iterator_tag>::type;
  PIKOS_SINCE_20(using iterator_concept = std::conditional_t<L::is_contiguous && !IsReversed,
                     std::contiguous_iterator_tag, iterator_category>;)
  using _opposite = cursor<T, L, !IsReversed>;

  mutable void *_data = nullptr;
  mutable void *_stamp = nullptr;  // ends when the positions change but the elements stay
  mutable size_t _behind = 0, _ahead = 0;

  using _stepped = stepped<cursor>;
  using _after_step = typename std::conditional<L::is_random || __cplusplus >= 202002L, cursor, _stepped>::type;

  cursor() = default;
  PIKOS_INLINE cursor(void *data, void *stamp, size_t behind, size_t ahead) noexcept
      : _data(data), _stamp(stamp), _behind(behind), _ahead(ahead) {}
  template <class U, PIKOS_IF(std::is_same<const U, T>::value && !std::is_same<U, T>::value)>
  PIKOS_INLINE cursor(const cursor<U, L, IsReversed> &other) noexcept
      : cursor(other._data, other._stamp, other._behind, other._ahead) {}
  template <class U, PIKOS_IF(IsReversed && std::is_convertible<U *, T *>::value)>
  explicit cursor(const cursor<U, L, !IsReversed> &other) noexcept
      : cursor(other._data, other._stamp, other._ahead, other._behind) {}
  _opposite base() const noexcept { return {_data, _stamp, _ahead, _behind}; }

  // After a warning it goes on as valid, since it may have been, but at an unknown position.
  PIKOS_INLINE void _check() const noexcept {
    if constexpr (L::kind == heap) return;
    else if constexpr (L::is_stable) {
      if (!__pikos_is_stale(_stamp, false)) return;
      if (_ahead) __pikos_is_stale(_data, true);
      _renew(between(0, most), _ahead ? between(1, most) : 0);
    } else if (__pikos_is_stale(_data, true) | (L::kind != text && __pikos_is_stale(_stamp, true))) {
      _renew(L::is_contiguous && !IsReversed ? _behind : between(0, most), _ahead ? between(1, most) : 0);
    }
  }
  PIKOS_INLINE void _renew(size_t behind, size_t ahead) const noexcept {
    _data = __pikos_own(L::template data<T>, _data);
    _stamp = __pikos_own(L::template order<T>, _stamp, L::is_contiguous);
    _behind = behind;
    _ahead = ahead;
  }
  template <class It> PIKOS_INLINE void _check_with(const It &other) const noexcept {
    _check();
    other._check();
    __pikos_check_same(_data, other._data);
  }
  PIKOS_INLINE T &_at(size_t distance) const noexcept {
    size_t index = !L::is_contiguous ? 0 : IsReversed ? _ahead - 1 - distance : _behind + distance;
    return within(static_cast<T *>(L::kind == heap ? _data : __pikos_own(L::template data<T>, _data)), index);
  }
  PIKOS_INLINE cursor _moved(size_t distance) const noexcept {
    size_t ahead = _ahead - distance, behind = _behind + distance;
    PIKOS_ASSUME(ahead <= most);
    PIKOS_ASSUME(behind <= most);
    return {_data, _stamp, behind, ahead};
  }

  T &operator*() const noexcept {
    _check();
    PIKOS_REQUIRE(_ahead != 0, at_end);
    return _at(0);
  }
  T *operator->() const noexcept {
    _check();
    PIKOS_REQUIRE(_ahead != 0, at_end);
    return __builtin_addressof(_at(0));
  }
  cursor &operator++() noexcept {
    _check();
    PIKOS_REQUIRE(_ahead != 0, moved_outside);
    PIKOS_ASSUME(_behind < most);
    return --_ahead, ++_behind, *this;
  }
  cursor &operator--() noexcept {
    _check();
    PIKOS_REQUIRE(_behind != 0, moved_outside);
    PIKOS_ASSUME(_ahead < most);
    return ++_ahead, --_behind, *this;
  }
  _after_step operator++(int) noexcept {
    if constexpr (std::is_same<_after_step, _stepped>::value) return _stepped(*this);
    else {
      cursor old = *this;
      return ++*this, old;
    }
  }
  cursor operator--(int) noexcept {
    cursor old = *this;
    return --*this, old;
  }

  PIKOS_INLINE cursor _plus(ptrdiff_t distance) const noexcept {
    _check();
    if (distance >= 0) PIKOS_REQUIRE(size_t(distance) <= _ahead, moved_outside);
    else PIKOS_REQUIRE(-size_t(distance) <= _behind, moved_outside);
    return _moved(distance);
  }
#define PIKOS_RANDOM template <class M = L, PIKOS_IF(M::is_random)>
  PIKOS_RANDOM cursor &operator+=(ptrdiff_t distance) noexcept { return *this = _plus(distance); }
  PIKOS_RANDOM cursor &operator-=(ptrdiff_t distance) noexcept { return *this = _plus(-size_t(distance)); }
  PIKOS_RANDOM cursor operator+(ptrdiff_t distance) const noexcept { return _plus(distance); }
  PIKOS_RANDOM cursor operator-(ptrdiff_t distance) const noexcept { return _plus(-size_t(distance)); }
  PIKOS_RANDOM T &operator[](ptrdiff_t distance) const noexcept { return *_plus(distance); }
#undef PIKOS_RANDOM
};

#define PIKOS_OF_TWO(Result, name) \
  template <class T, class U, class L, bool R> \
  Result name(const cursor<T, L, R> &one, const cursor<U, L, R> &other) noexcept

// Both counts say the same, and each test refines its own.
#define PIKOS_COMPARISON(holds, opposite, holds_ahead) \
  PIKOS_OF_TWO(bool, operator holds) { \
    one._check_with(other); \
    if (one._ahead holds_ahead other._ahead) { \
      PIKOS_ASSUME(one._behind holds other._behind); \
      return true; \
    } \
    PIKOS_ASSUME(one._behind opposite other._behind); \
    return false; \
  }
PIKOS_COMPARISON(==, !=, ==)
PIKOS_COMPARISON(!=, ==, !=)
PIKOS_COMPARISON(<, >=, >)
PIKOS_COMPARISON(>, <=, <)
PIKOS_COMPARISON(<=, >, >=)
PIKOS_COMPARISON(>=, <, <=)
#undef PIKOS_COMPARISON

PIKOS_OF_TWO(PIKOS_INLINE ptrdiff_t, difference) {
  one._check_with(other);
  ptrdiff_t distance = one._behind - other._behind;
  PIKOS_ASSUME(distance == ptrdiff_t(other._ahead - one._ahead));
  return distance;
}
template <class T, class U, class L, bool R, PIKOS_IF(L::is_random)>
ptrdiff_t operator-(const cursor<T, L, R> &one, const cursor<U, L, R> &other) noexcept {
  return difference(one, other);
}
template <class T, class L, bool R>
cursor<T, L, R> operator+(ptrdiff_t distance, const cursor<T, L, R> &it) noexcept { return it + distance; }

// Checks a range, and gives its length.
PIKOS_OF_TWO(PIKOS_INLINE size_t, length) {
  ptrdiff_t distance = difference(other, one);
  PIKOS_REQUIRE(distance >= 0, bad_range);
  return distance;
}
#undef PIKOS_OF_TWO

template <class T> PIKOS_INLINE size_t length(T *first, T *last) noexcept {
  ptrdiff_t distance = last - first;
  PIKOS_REQUIRE(distance >= 0, bad_range);
  __ikos_check_mem_access(first, distance * sizeof(T));
  return distance;
}

// An element of a range that has been checked.
template <class T> PIKOS_INLINE T &element(T *first, size_t index) noexcept { return within(first, index); }
template <class T, class L, bool R> PIKOS_INLINE T &element(const cursor<T, L, R> &first, size_t index) noexcept {
  return first._check(), first._at(index);
}
template <class T> PIKOS_INLINE T *moved(T *first, size_t distance) noexcept { return first + distance; }
template <class T, class L, bool R> PIKOS_INLINE cursor<T, L, R> moved(const cursor<T, L, R> &first, size_t distance) noexcept {
  return first._moved(distance);
}

// Whether its ranges can be checked at once.
template <class It> struct is_measurable : std::is_pointer<It> {};
template <class T, class L, bool R> struct is_measurable<cursor<T, L, R>> : std::true_type {};

}  // namespace __pikos
