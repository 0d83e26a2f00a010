/* string_view, and all that it has in common with string. Only lengths are followed: a character
   may have any value, and a search or comparison any result that the lengths allow. */

#pragma once

#include "algorithms.h"

#ifdef _LIBCPP_VERSION
#include <__fwd/string_view.h>
#else
namespace std {
template <class C, class Traits = char_traits<C>> class basic_string_view;
}
#endif

namespace __pikos {

constexpr size_t npos = -1;

PIKOS_INLINE size_t clipped(size_t size, size_t start, size_t count) {
  if (start > size) __pikos_throw(out_of_range);
  size_t left = size - start;
  PIKOS_ASSUME(left <= size);
  return count < left ? count : left;
}

template <class Self, class C, class Traits> struct characters;

// The length of the text that some arguments stand for. It checks that they can be read.
template <class C, class Traits> struct measure {
  static_assert(std::is_same<Traits, std::char_traits<C>>::value, "the models know only std::char_traits");
  using view = std::basic_string_view<C, Traits>;
  template <class S> static std::true_type is_text(const characters<S, C, Traits> *);
  static std::false_type is_text(...);

  template <class S> PIKOS_INLINE static size_t of(const characters<S, C, Traits> &text) noexcept { return text._read(); }
  template <class S> PIKOS_INLINE static size_t of(const characters<S, C, Traits> &text, size_t start, size_t count = npos) {
    return clipped(text._read(), start, count);
  }
  PIKOS_INLINE static size_t of(const C *text) noexcept {
    size_t count;
    if constexpr (sizeof(C) == 1) count = __builtin_strlen(reinterpret_cast<const char *>(text));
    else count = Traits::length(text);
    return PIKOS_ASSUME(count <= most), count;
  }
  PIKOS_INLINE static size_t of(const C *text, size_t count) noexcept {
    if (count) __builtin_memcmp(text, text, count * sizeof(C));
    return PIKOS_ASSUME(count <= most), count;
  }
  PIKOS_INLINE static size_t of(C character) noexcept { return use(character), 1; }
  template <class N, PIKOS_IF(std::is_convertible<N, size_t>::value)> PIKOS_INLINE static size_t of(N count, C character) {
    if (size_t(count) > most) __pikos_throw(length_error);
    return use(character), count;
  }
  PIKOS_INLINE static size_t of(std::initializer_list<C> list) noexcept { return of(list.begin(), list.size()); }
  template <class It, class = category<It>> PIKOS_INLINE static size_t of(It first, It last) {
    if constexpr (is_measurable<It>::value) {
      size_t count = length(first, last);
      return count ? use(some(first, count)), count : 0;
    } else {
      size_t count = 0;
      for (; first != last; ++first) use(C(*first)), PIKOS_ASSUME(++count <= most);
      return count;
    }
  }
  template <class V, PIKOS_IF(std::is_class<V>::value && !decltype(is_text((V *)0))::value &&
                              !std::is_convertible<const V &, const C *>::value && std::is_convertible<const V &, view>::value)>
  PIKOS_INLINE static size_t of(const V &text) { return view(text)._read(); }
};

// `Self` has `_count`, and `_first()` and `_read()` as below.
template <class Self, class C, class Traits> struct characters : std::__pikos_in_std {
  using traits_type = Traits;
  using value_type = C;
  using size_type = size_t;
  using difference_type = ptrdiff_t;
  using reference = C &;
  using const_reference = const C &;
  using pointer = C *;
  using const_pointer = const C *;
  using _measure = measure<C, Traits>;
  static constexpr size_t npos = -1;

  PIKOS_INLINE const Self &_self() const noexcept { return *static_cast<const Self *>(this); }
  PIKOS_INLINE constexpr size_t _size() const noexcept {
    return PIKOS_ASSUME(static_cast<const Self *>(this)->_count <= most), static_cast<const Self *>(this)->_count;
  }
  // The size, after checking that the characters still exist.
  PIKOS_INLINE size_t _read() const noexcept { return _self()._check(), _size(); }
  PIKOS_INLINE C &_at(size_t index) const noexcept { return within(const_cast<C *>(_self()._first()), index); }
  PIKOS_INLINE void _require_some() const noexcept { PIKOS_REQUIRE(_self()._count != 0, is_empty); }

  constexpr size_t size() const noexcept { return _size(); }
  constexpr size_t length() const noexcept { return _size(); }
  bool empty() const noexcept {
    if (_self()._count == 0) return true;
    return false;
  }
  size_t max_size() const noexcept { return between(most, -1); }

  // A position from `low` to `high` that leaves room for `wanted` characters, or none.
  PIKOS_INLINE size_t _found(size_t wanted, size_t low, size_t high) const noexcept {
    size_t count = _read();
    if (wanted > count || maybe()) return npos;
    size_t position = between(low, high);
    PIKOS_ASSUME(position <= count);
    PIKOS_ASSUME(position + wanted <= count);
    if (wanted) PIKOS_ASSUME(_self()._count != 0);
    return position;
  }
#define PIKOS_SEARCH(name, from, wanted, ...) \
  template <class S> size_t name(const S &text, size_t start = from) const { \
    size_t length = _measure::of(text); \
    return _found(wanted, __VA_ARGS__); \
  } \
  size_t name(const C *text, size_t start, size_t count) const { \
    size_t length = _measure::of(text, count); \
    return _found(wanted, __VA_ARGS__); \
  }
  PIKOS_SEARCH(find, 0, length, start, most)
  PIKOS_SEARCH(rfind, npos, length, 0, start)
  PIKOS_SEARCH(find_first_of, 0, 1, start, most)
  PIKOS_SEARCH(find_last_of, npos, 1, 0, start)
  PIKOS_SEARCH(find_first_not_of, 0, 1, start, most)
  PIKOS_SEARCH(find_last_not_of, npos, 1, 0, start)
#undef PIKOS_SEARCH

  PIKOS_INLINE static int _order(size_t one, size_t other) noexcept {
    if (one == other && (one == 0 || maybe())) return 0;
    int order = __pikos_any();
    return PIKOS_ASSUME(order != 0), order;
  }
  template <class S> int compare(const S &text) const { return _order(_read(), _measure::of(text)); }
  template <class... S> int compare(size_t start, size_t count, const S &...text) const {
    return _order(clipped(_read(), start, count), _measure::of(text...));
  }
  template <class S> bool _may_hold(const S &text) const {
    if (_measure::of(text) > _read() || maybe()) return false;
    return true;
  }
  template <class S> PIKOS_INLINE bool starts_with(const S &text) const { return _may_hold(text); }
  template <class S> PIKOS_INLINE bool ends_with(const S &text) const { return _may_hold(text); }
  template <class S> PIKOS_INLINE bool contains(const S &text) const { return _may_hold(text); }
  size_t copy(C *target, size_t count, size_t start = 0) const {
    count = clipped(_read(), start, count);
    return __ikos_abstract_mem(target, count * sizeof(C)), count;
  }
};

#define PIKOS_TEXT_COMPARISON(symbol, ...) \
  template <class S, class Z, class C, class Traits> \
  bool operator symbol(const characters<S, C, Traits> &one, const characters<Z, C, Traits> &other) noexcept { \
    size_t own = one._read(), theirs = other._read(); \
    __VA_ARGS__ \
  } \
  template <class S, class C, class Traits> bool operator symbol(const characters<S, C, Traits> &one, const C *other) { \
    size_t own = one._read(), theirs = measure<C, Traits>::of(other); \
    __VA_ARGS__ \
  } \
  template <class S, class C, class Traits> bool operator symbol(const C *other, const characters<S, C, Traits> &one) { \
    size_t own = one._read(), theirs = measure<C, Traits>::of(other); \
    __VA_ARGS__ \
  }
#define PIKOS_IF_EQUAL(result) \
  if (one._self()._count == theirs && (own == 0 || maybe())) return result; \
  if (theirs == 0) PIKOS_ASSUME(one._self()._count != 0); \
  return !result;
PIKOS_TEXT_COMPARISON(==, PIKOS_IF_EQUAL(true))
PIKOS_TEXT_COMPARISON(!=, PIKOS_IF_EQUAL(false))
PIKOS_TEXT_COMPARISON(<, return maybe();)
PIKOS_TEXT_COMPARISON(>, return maybe();)
PIKOS_TEXT_COMPARISON(<=, return maybe();)
PIKOS_TEXT_COMPARISON(>=, return maybe();)
PIKOS_SINCE_20(template <class S, class Z, class C, class Traits>
std::strong_ordering operator<=>(const characters<S, C, Traits> &one, const characters<Z, C, Traits> &other) noexcept {
  return one._order(one._read(), other._read()) <=> 0;
})
#undef PIKOS_TEXT_COMPARISON
#undef PIKOS_IF_EQUAL

template <class S, class C, class Traits>
std::basic_ostream<C, Traits> &operator<<(std::basic_ostream<C, Traits> &stream, const characters<S, C, Traits> &text) {
  return text._read(), stream._written();
}

}  // namespace __pikos

#define PIKOS_TEXT_ENDS(It, begin, end, ...) \
  It begin() __VA_ARGS__ noexcept { return {(void *)_first(), nullptr, 0, this->_size()}; } \
  It end() __VA_ARGS__ noexcept { return {(void *)_first(), nullptr, this->_size(), 0}; }
#define PIKOS_TEXT_CONSTANT_ENDS \
  PIKOS_TEXT_ENDS(const_iterator, begin, end, const) \
  PIKOS_TEXT_ENDS(const_iterator, cbegin, cend, const) \
  PIKOS_TEXT_ENDS(const_reverse_iterator, rbegin, rend, const) \
  PIKOS_TEXT_ENDS(const_reverse_iterator, crbegin, crend, const)
// A string has one more character than its size: the terminator.
#define PIKOS_TEXT_ACCESS(Result, beyond, ...) \
  Result operator[](size_t index) __VA_ARGS__ noexcept { \
    PIKOS_REQUIRE(index < this->_size() + beyond, __pikos::bad_index, index, _count); \
    return this->_at(index); \
  } \
  Result at(size_t index) __VA_ARGS__ { \
    if (index >= _count) __pikos_throw(__pikos::out_of_range); \
    return this->_at(index); \
  } \
  Result front() __VA_ARGS__ noexcept { return this->_require_some(), this->_at(0); } \
  Result back() __VA_ARGS__ noexcept { return this->_require_some(), this->_at(this->_size() - 1); }

PIKOS_BEGIN_STD

// Its bounds are checked when it is made, and the life of its characters when they are read.
template <class C, class Traits> class basic_string_view : public __pikos::characters<basic_string_view<C, Traits>, C, Traits> {
  using _measure = __pikos::measure<C, Traits>;

public:
  using const_iterator = __pikos::cursor<const C, __pikos::as_view>;
  using const_reverse_iterator = __pikos::cursor<const C, __pikos::as_view, true>;
  using iterator = const_iterator;
  using reverse_iterator = const_reverse_iterator;

  const C *_data;
  size_t _count;
  PIKOS_INLINE const C *_first() const noexcept { return _data; }
  PIKOS_INLINE void _check() const noexcept {
    if (_count) __ikos_check_mem_access(&this->_at(0), sizeof(C));
  }
  PIKOS_INLINE constexpr basic_string_view(int, const C *data, size_t count) noexcept : _data(data), _count(count) {}

  constexpr basic_string_view() noexcept : _data(nullptr), _count(0) {}
  constexpr basic_string_view(const C *text) noexcept
      : _data(text), _count(__builtin_is_constant_evaluated() ? Traits::length(text) : _measure::of(text)) {}
  constexpr basic_string_view(const C *text, size_t count) noexcept
      : _data(text), _count(__builtin_is_constant_evaluated() ? count : _measure::of(text, count)) {}
  PIKOS_TEXT_CONSTANT_ENDS
  PIKOS_TEXT_ACCESS(const C &, 0, const)
  constexpr const C *data() const noexcept { return _data; }
  void remove_prefix(size_t count) noexcept {
    remove_suffix(count);
    _data = &this->_at(count);
  }
  void remove_suffix(size_t count) noexcept {
    PIKOS_REQUIRE(count <= _count, __pikos::too_few, count, _count);
    _count -= count;
  }
  basic_string_view substr(size_t start = 0, size_t count = -1) const {
    count = __pikos::clipped(this->_size(), start, count);
    return {0, static_cast<const C *>(__pikos_within(&this->_at(start), 0, 0)), count};
  }
  void swap(basic_string_view &other) noexcept { std::swap(*this, other); }
};

#if __cplusplus >= 201703L
using string_view = basic_string_view<char>;
using wstring_view = basic_string_view<wchar_t>;
using u16string_view = basic_string_view<char16_t>;
using u32string_view = basic_string_view<char32_t>;
inline namespace literals { inline namespace string_view_literals {
constexpr string_view operator""sv(const char *text, size_t count) noexcept { return {0, text, count}; }
} }
#endif

template <class C, class Traits> struct hash<basic_string_view<C, Traits>> {
  size_t operator()(basic_string_view<C, Traits> text) const noexcept { return text._read(), __pikos_any(); }
};

PIKOS_END_STD
