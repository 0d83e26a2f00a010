/* string. Every change invalidates its iterators and the pointers to its characters, as the
   standard allows. */

#pragma once

#include <cctype>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cwchar>

#include "string_view.h"

#ifndef _LIBCPP_VERSION
#include <bits/localefwd.h>
#endif

PIKOS_BEGIN_CXX11

template <class C, class Traits, class A>
class basic_string : public __pikos::characters<basic_string<C, Traits, A>, C, Traits>,
                     __pikos::padding<PIKOS_WORDS(16 / sizeof(void *), 1)> {
  static_assert(is_same<A, allocator<C>>::value, "the models know only std::allocator");
  using _measure = __pikos::measure<C, Traits>;
  using _view = basic_string_view<C, Traits>;

public:
  using _plain = basic_string;
  using allocator_type = A;
  using iterator = __pikos::cursor<C, __pikos::as_text>;
  using const_iterator = __pikos::cursor<const C, __pikos::as_text>;
  using reverse_iterator = __pikos::cursor<C, __pikos::as_text, true>;
  using const_reverse_iterator = __pikos::cursor<const C, __pikos::as_text, true>;

  void *_data;
  size_t _count;
  struct _sized {};
  PIKOS_INLINE C *_first() const noexcept { return static_cast<C *>(__pikos_own(__pikos::text, _data)); }
  PIKOS_INLINE void _check() const noexcept { __pikos_is_stale(_first(), true); }
  PIKOS_INLINE basic_string(_sized, size_t count) noexcept {
    PIKOS_ASSUME(count <= __pikos::most);
    _count = count;
    _data = __pikos_storage(__pikos::text, (count + 1) * sizeof(C));
  }
  PIKOS_INLINE static size_t _allocated(size_t count) { return __pikos_may_run_out(), count; }
  PIKOS_INLINE basic_string &_set(size_t count) noexcept { return __pikos_shrinks(__pikos::text), _resize(count); }
  PIKOS_INLINE basic_string &_resize(size_t count) noexcept {
    PIKOS_ASSUME(count <= __pikos::most);
    __pikos_invalidate(__pikos::text, _data);
    _count = count;
    _data = __pikos_resize(__pikos::text, _data, (count + 1) * sizeof(C));
    return *this;
  }
  PIKOS_INLINE basic_string &_grow(size_t more) { return _resize(this->_size() + _allocated(more)); }
  PIKOS_INLINE size_t _give() noexcept {
    size_t count = this->_read();
    return _set(0), count;
  }
  PIKOS_INLINE basic_string &_replace(size_t fewer, size_t more) {
    size_t kept = this->_size() - fewer;
    PIKOS_ASSUME(kept <= _count);
    return _set(kept + _allocated(more));
  }
  PIKOS_INLINE size_t _index(const const_iterator &position) const noexcept {
    return position._check(), __pikos_check_same(position._data, _data), position._behind;
  }

  basic_string() noexcept : basic_string(_sized(), 0) {}
  explicit basic_string(const A &) noexcept : basic_string(_sized(), 0) {}
  basic_string(basic_string &&other) noexcept : basic_string(_sized(), other._give()) {}
#define PIKOS_FROM(...) : basic_string(_sized(), _allocated(_measure::of(__VA_ARGS__))) {}
  basic_string(const basic_string &other) PIKOS_FROM(other)
  basic_string(const basic_string &other, const A &) PIKOS_FROM(other)
  basic_string(const basic_string &other, size_t start, size_t count = -1, const A & = A()) PIKOS_FROM(other, start, count)
  basic_string(const C *text) PIKOS_FROM(text)
  basic_string(const C *text, const A &) PIKOS_FROM(text)
  basic_string(const C *text, size_t count, const A & = A()) PIKOS_FROM(text, count)
  basic_string(size_t count, C character, const A & = A()) PIKOS_FROM(count, character)
  basic_string(initializer_list<C> list, const A & = A()) PIKOS_FROM(list)
  template <class It, class = __pikos::category<It>> basic_string(It first, It last, const A & = A()) PIKOS_FROM(first, last)
  template <class V, PIKOS_IF(is_convertible<const V &, _view>::value && !is_convertible<const V &, const C *>::value &&
                              !is_base_of<basic_string, V>::value)>
  explicit basic_string(const V &text, const A & = A()) PIKOS_FROM(text)
#undef PIKOS_FROM
  ~basic_string() { __pikos_release(__pikos::text, _data); }

  basic_string &operator=(basic_string &&other) noexcept { return _set(other._give()); }
  basic_string &operator=(const basic_string &other) { return _set(_allocated(other._read())); }
#define PIKOS_ONE_TEXT(name, change) \
  basic_string &name(const C *text) { return change(_allocated(_measure::of(text))); } \
  basic_string &name(C character) { return change(_allocated(_measure::of(character))); } \
  basic_string &name(initializer_list<C> list) { return change(_allocated(_measure::of(list))); } \
  template <class V, PIKOS_IF(is_same<V, _view>::value)> basic_string &name(V text) { return change(_allocated(text._read())); }
  PIKOS_ONE_TEXT(operator=, _set)
  PIKOS_ONE_TEXT(operator+=, _grow)
#undef PIKOS_ONE_TEXT
  basic_string &operator+=(const basic_string &other) { return _grow(other._read()); }
  basic_string &assign(const basic_string &other) { return _set(_allocated(other._read())); }
  basic_string &assign(basic_string &&other) { return _set(other._give()); }
  basic_string &append(const basic_string &other) { return _grow(other._read()); }
  template <class... S> auto assign(const S &...text) -> decltype(_measure::of(text...), *this) {
    return _set(_allocated(_measure::of(text...)));
  }
  template <class... S> auto append(const S &...text) -> decltype(_measure::of(text...), *this) {
    return _grow(_measure::of(text...));
  }
  void push_back(C character) { _grow(_measure::of(character)); }
  void pop_back() noexcept { this->_require_some(), _set(_count - 1); }
  void clear() noexcept { _set(0); }
  void resize(size_t count, C character = C()) { _set(_allocated(_measure::of(count, character))); }
  void reserve(size_t count = 0) { _measure::of(count, C()), _grow(0); }
  void shrink_to_fit() { _grow(0); }
  size_t capacity() const noexcept { return __pikos::between(this->_size(), __pikos::most); }
  void swap(basic_string &other) noexcept {
    size_t count = this->_size();
    _set(other._size()), other._set(count);
  }

  template <class... S> basic_string &insert(size_t start, const S &...text) { return replace(start, 0, text...); }
  template <class... S> iterator insert(const_iterator position, const S &...text) {
    size_t index = _index(position), ahead = position._ahead, more = _measure::of(text...);
    return _grow(more), iterator(_first(), nullptr, index, ahead + more);
  }
  basic_string &erase(size_t start = 0, size_t count = -1) { return _replace(__pikos::clipped(this->_size(), start, count), 0); }
  iterator erase(const_iterator position) {
    _index(position);
    PIKOS_REQUIRE(position._ahead != 0, __pikos::at_end);
    return _replace(1, 0), iterator(_first(), nullptr, position._behind, position._ahead - 1);
  }
  iterator erase(const_iterator first, const_iterator last) {
    size_t index = _index(first);
    return _replace(__pikos::length(first, last), 0), iterator(_first(), nullptr, index, last._ahead);
  }
  template <class... S> basic_string &replace(size_t start, size_t count, const S &...text) {
    return _replace(__pikos::clipped(this->_size(), start, count), _measure::of(text...));
  }
  template <class... S> basic_string &replace(const_iterator first, const_iterator last, const S &...text) {
    return _index(first), _replace(__pikos::length(first, last), _measure::of(text...));
  }
  basic_string substr(size_t start = 0, size_t count = -1) const { return {_sized(), _allocated(_measure::of(*this, start, count))}; }

  PIKOS_TEXT_ENDS(iterator, begin, end)
  PIKOS_TEXT_ENDS(reverse_iterator, rbegin, rend)
  PIKOS_TEXT_CONSTANT_ENDS
  PIKOS_TEXT_ACCESS(C &, 1)
  PIKOS_TEXT_ACCESS(const C &, 1, const)
  PIKOS_INLINE C *_text() const noexcept { return static_cast<C *>(__pikos_terminated(_first(), (this->_size() + 1) * sizeof(C))); }
  [[gnu::abi_tag("model")]] const C *c_str() const noexcept { return _text(); }
  const C *data() const noexcept { return _text(); }
  C *data() noexcept { return _text(); }
  operator _view() const noexcept { return {0, _text(), this->_size()}; }
  A get_allocator() const noexcept { return A(); }
};

PIKOS_END_CXX11

PIKOS_BEGIN_STD

#define PIKOS_STRING_OF basic_string<C, Traits, A>
#define PIKOS_JOINING(One, Other) \
  template <class C, class Traits, class A> PIKOS_STRING_OF operator+(One one, Other other) { \
    size_t count = __pikos::measure<C, Traits>::of(one) + __pikos::measure<C, Traits>::of(other); \
    return {typename PIKOS_STRING_OF::_sized(), PIKOS_STRING_OF::_allocated(count)}; \
  }
PIKOS_JOINING(const PIKOS_STRING_OF &, const PIKOS_STRING_OF &)
PIKOS_JOINING(const PIKOS_STRING_OF &, const C *)
PIKOS_JOINING(const C *, const PIKOS_STRING_OF &)
PIKOS_JOINING(const PIKOS_STRING_OF &, C)
PIKOS_JOINING(C, const PIKOS_STRING_OF &)

// A string that is moved in gives its characters away.
#define PIKOS_APPENDING(Other) \
  template <class C, class Traits, class A> PIKOS_STRING_OF operator+(PIKOS_STRING_OF &&one, Other other) { \
    size_t more = __pikos::measure<C, Traits>::of(other); \
    return {typename PIKOS_STRING_OF::_sized(), PIKOS_STRING_OF::_allocated(one._give() + more)}; \
  }
PIKOS_APPENDING(const PIKOS_STRING_OF &)
PIKOS_APPENDING(const C *)
PIKOS_APPENDING(C)

template <class C, class Traits, class A> void swap(PIKOS_STRING_OF &one, PIKOS_STRING_OF &other) noexcept { one.swap(other); }

template <class C, class Traits, class A> struct hash<PIKOS_STRING_OF> {
  size_t operator()(const PIKOS_STRING_OF &text) const noexcept { return text._read(), __pikos_any(); }
};

// A read that fails may leave the string as it was.
template <class C, class Traits, class A> basic_istream<C, Traits> &operator>>(basic_istream<C, Traits> &stream, PIKOS_STRING_OF &text) {
  if (stream._read()) return text._set(text._allocated(__pikos::between(1, __pikos::most))), stream;
  return text._set(__pikos::between(0, __pikos::most)), stream;
}
template <class Stream, class C, class Traits, class A>
auto getline(Stream &&stream, PIKOS_STRING_OF &text, C = C()) -> decltype(stream._read(), declval<basic_istream<C, Traits> &>()) {
  return stream._read(), text._set(text._allocated(__pikos::between(0, __pikos::most))), stream;
}

#define PIKOS_CONVERSIONS(Number, parse, longest) \
  inline string to_string(Number value) { \
    return __pikos::use(value), string(string::_sized(), string::_allocated(__pikos::between(1, longest))); \
  } \
  template <class C> Number parse(const basic_string<C> &text, size_t *end = nullptr, int = 10) { \
    if (text._read() == 0 || __pikos::maybe()) __pikos_throw(__pikos::invalid_argument); \
    if (__pikos::maybe()) __pikos_throw(__pikos::out_of_range); \
    if (end) *end = __pikos::between(1, text._size()); \
    return __pikos::any<Number>(); \
  } \
  inline Number parse(const string &text, size_t *end = nullptr, int base = 10) { return parse<char>(text, end, base); }
PIKOS_CONVERSIONS(int, stoi, 11)
PIKOS_CONVERSIONS(unsigned, __stou, 10)
PIKOS_CONVERSIONS(long, stol, 20)
PIKOS_CONVERSIONS(unsigned long, stoul, 20)
PIKOS_CONVERSIONS(long long, stoll, 20)
PIKOS_CONVERSIONS(unsigned long long, stoull, 20)
PIKOS_CONVERSIONS(float, stof, 47)
PIKOS_CONVERSIONS(double, stod, 317)
PIKOS_CONVERSIONS(long double, stold, 4941)

#if __cplusplus >= 201402L
inline namespace literals { inline namespace string_literals {
inline string operator""s(const char *text, size_t count) { return string(text, count); }
} }
#endif

PIKOS_END_STD

#undef PIKOS_STRING_OF
#undef PIKOS_JOINING
#undef PIKOS_APPENDING
#undef PIKOS_CONVERSIONS
