/* vector, deque and list. */

#pragma once

#include "store.h"

namespace __pikos {

template <class T, class L, class A, size_t Bytes> class sequence : public store<T, L, A, Bytes> {
  using _base = store<T, L, A, Bytes>;

public:
  using typename _base::const_iterator;
  using typename _base::iterator;

  PIKOS_INLINE sequence() noexcept {}
  PIKOS_INLINE explicit sequence(const A &) noexcept {}
  PIKOS_INLINE explicit sequence(size_t count, const A & = A()) { _fill(count); }
  PIKOS_INLINE sequence(size_t count, const T &value, const A & = A()) { _fill(count, value); }
  template <class It, class = category<It>> PIKOS_INLINE sequence(It first, It last, const A & = A()) {
    this->_append_range(first, last);
  }

  void assign(size_t count, const T &value) {
    sequence made(count, value);
    this->_swap(made);
  }
  template <class It, class = category<It>> void assign(It first, It last) {
    sequence made(first, last);
    this->_swap(made);
  }
  void assign(std::initializer_list<T> values) { assign(values.begin(), values.end()); }
  void resize(size_t count) { _resize(count); }
  void resize(size_t count, const T &value) { _resize(count, value); }

  T &front() noexcept { return _require_some(), this->_at(0); }
  const T &front() const noexcept { return _require_some(), this->_at(0); }
  T &back() noexcept { return _require_some(), this->_at(this->_size() - 1); }
  const T &back() const noexcept { return _require_some(), this->_at(this->_size() - 1); }

  void push_back(const T &value) { this->_append(value); }
  void push_back(T &&value) { this->_append(static_cast<T &&>(value)); }
  template <class... Arguments> T &emplace_back(Arguments &&...arguments) {
    this->_append(static_cast<Arguments &&>(arguments)...);
    return this->_at(this->_size() - 1);
  }
  void pop_back() noexcept { _pop(); }

  template <class... Arguments> iterator emplace(const_iterator position, Arguments &&...arguments) {
    return _insert(position, [&] { this->_append(static_cast<Arguments &&>(arguments)...); }, 1);
  }
  iterator insert(const_iterator position, const T &value) { return emplace(position, value); }
  iterator insert(const_iterator position, T &&value) { return emplace(position, static_cast<T &&>(value)); }
  iterator insert(const_iterator position, size_t count, const T &value) {
    return _insert(position, [&] { _fill(count, value); }, count);
  }
  template <class It, class = category<It>> iterator insert(const_iterator position, It first, It last) {
    return _insert(position, [&] { this->_append_range(first, last); }, 0);
  }
  iterator insert(const_iterator position, std::initializer_list<T> values) {
    return insert(position, values.begin(), values.end());
  }
  iterator erase(const_iterator position) { return this->_erase_one(position); }
  iterator erase(typename iterator::_stepped position) { return this->_erase_stepped(position); }
  iterator erase(const_iterator first, const_iterator last) { return this->_erase_range(first, last); }

protected:
  PIKOS_INLINE void _require_some() const noexcept { PIKOS_REQUIRE(this->_count != 0, is_empty); }
  PIKOS_INLINE void _pop() noexcept {
    _require_some();
    size_t count = this->_size() - 1;
    this->_at(count).~T();
    this->_shrink(count);
  }
  template <class... Value> PIKOS_INLINE void _fill(size_t count, const Value &...value) {
    this->_append_many(count, [&](void *at, size_t) { ::new (at) T(value...); });
  }
  template <class... Value> PIKOS_INLINE void _resize(size_t count, const Value &...value) {
    size_t before = this->_size();
    if (count < before) {
      this->_destroy(count, before);
      this->_shrink(count);
    } else {
      _fill(count - before, value...);
      this->_set_size(count);
    }
  }
  PIKOS_INLINE void _append_list(std::initializer_list<T> values) {
    this->_append_range(values.begin(), values.begin() + values.size());
  }
  template <class Append> PIKOS_INLINE iterator _insert(const const_iterator &position, Append append, size_t least) {
    this->_check(position);
    size_t index = position._behind, left = position._ahead;
    append();
    __pikos_shrinks(L::template data<T>);
    size_t ahead = this->_size() - index;
    PIKOS_ASSUME(ahead >= left + least);
    PIKOS_ASSUME(ahead <= most);
    if (L::is_random && left && index + L::is_contiguous) {
      exercise_moves(this->_cursor(0, this->_size()), this->_size());
      if (L::is_contiguous) __pikos_permute(__builtin_addressof(this->_at(index)), ahead, sizeof(T));
      __pikos_invalidate(L::template data<T>, this->_data);
    }
    return this->_cursor(index, ahead);
  }
};

}  // namespace __pikos

// The members are written out, so that each is one call and its blocks are named after its caller.
#define PIKOS_SEQUENCE(name) \
  using _plain = name; \
  name() noexcept {} \
  explicit name(const A &) noexcept {} \
  explicit name(size_t count, const A & = A()) : _base(count) {} \
  name(size_t count, const T &value, const A & = A()) : _base(count, value) {} \
  template <class It, class = __pikos::category<It>> name(It first, It last, const A & = A()) : _base(first, last) {} \
  name(initializer_list<T> values, const A & = A()) { this->_append_list(values); } \
  name(const name &) = default; \
  name(name &&) = default; \
  ~name() {} \
  name &operator=(const name &) = default; \
  name &operator=(name &&) = default; \
  name &operator=(initializer_list<T> values) { return this->assign(values), *this; }

#define PIKOS_INDEXED(...) \
  __VA_ARGS__ T &operator[](size_t index) __VA_ARGS__ noexcept { \
    PIKOS_REQUIRE(index < this->_count, __pikos::bad_index, index, this->_count); \
    return this->_at(index); \
  } \
  __VA_ARGS__ T &at(size_t index) __VA_ARGS__ { \
    if (index >= this->_count) __pikos_throw(__pikos::out_of_range); \
    return this->_at(index); \
  }

#define PIKOS_DOUBLE_ENDED \
  void push_front(const T &value) { emplace_front(value); } \
  void push_front(T &&value) { emplace_front(static_cast<T &&>(value)); } \
  template <class... Arguments> T &emplace_front(Arguments &&...arguments) { \
    __pikos_shrinks(__pikos::as_deque::data<T>); \
    return this->_append(static_cast<Arguments &&>(arguments)...), this->_at(0); \
  } \
  void pop_front() noexcept { this->_pop(); }

PIKOS_BEGIN_STD

template <class T, class A>
class vector : public __pikos::sequence<T, __pikos::as_array, A, PIKOS_WORDS((is_same<T, bool>::value ? 5 : 3), 3)> {
  using _base = typename vector::sequence;

public:
  PIKOS_SEQUENCE(vector)
  PIKOS_INDEXED()
  PIKOS_INDEXED(const)
  T *data() noexcept { return static_cast<T *>(__pikos_within(this->_first(), 0, this->_size() * sizeof(T))); }
  const T *data() const noexcept { return const_cast<vector *>(this)->data(); }
  size_t capacity() const noexcept {
    size_t count = __pikos::between(this->_size(), __pikos::most);
    PIKOS_ASSUME(count >= this->_reserved());
    return count;
  }
  void reserve(size_t count) {
    if (count <= this->_size() || count <= this->_reserved()) return;
    this->_make_room(count);
    __pikos_release(__pikos::as_array::order<T>, this->_stamp);
    this->_stamp = __pikos_storage(__pikos::as_array::order<T>, sizeof count);
    *static_cast<size_t *>(this->_stamp) = count;
  }
  void shrink_to_fit() {
    this->_reallocate();
    __pikos_release(__pikos::as_array::order<T>, this->_stamp);
    this->_stamp = nullptr;
  }
};

template <class T, class A> class deque : public __pikos::sequence<T, __pikos::as_deque, A, PIKOS_WORDS(10, 6)> {
  using _base = typename deque::sequence;

public:
  PIKOS_SEQUENCE(deque)
  PIKOS_INDEXED()
  PIKOS_INDEXED(const)
  PIKOS_DOUBLE_ENDED
  void shrink_to_fit() { this->_shrink(this->_size()); }
};

template <class T, class A> class list : public __pikos::sequence<T, __pikos::as_linked, A, PIKOS_WORDS(3, 3)> {
  using _base = typename list::sequence;
  using _position = __pikos::cursor<const T, __pikos::as_linked>;

  PIKOS_INLINE void _reorder() noexcept { __pikos_invalidate(__pikos::as_linked::order<T>, this->_stamp); }
  PIKOS_INLINE void _transfer(list &other, size_t count) noexcept {
    _reorder();
    if (this == &other || count == 0) return;
    __pikos::cell<T> taken;
    for (int copy = 0; copy < 2; ++copy) {  // a second makes the cell stand for many
      __builtin_memcpy(taken.address(), (void *)__builtin_addressof(other._at(0)), sizeof(T));
      __pikos_place((void *)this->_first(), 0, sizeof(T), taken.address());
    }
    this->_set_size(this->_size() + count);
    other._shrink(other._size() - count);
  }

public:
  PIKOS_SEQUENCE(list)
  PIKOS_DOUBLE_ENDED
  void reverse() noexcept { _reorder(); }
  template <class Less = less<T>> void sort(Less less = Less()) {
    __pikos::compare_some(this->begin(), this->_size(), less);
    _reorder();
  }
  template <class Equal = equal_to<T>> size_t unique(Equal equal = Equal()) {
    __pikos::compare_some(this->begin(), this->_size(), equal);
    return this->_count > 1 ? this->_erase_some(this->_size() - 1) : 0;
  }
  template <class Test> size_t remove_if(Test test) {
    bool is_found = false;
    for (size_t index = 0; index < this->_count; ++index) is_found |= bool(test(this->_at(0)));
    return is_found ? this->_erase_some(__pikos::most) : 0;
  }
  size_t remove(const T &value) { return remove_if([&](const T &each) { return each == value; }); }
  template <class List> void splice(_position position, List &&other) {
    this->_check(position);
    _transfer(other, other._size());
  }
  template <class List> void splice(_position position, List &&other, _position first) {
    this->_check(position), other._check(first);
    PIKOS_REQUIRE(first._ahead != 0, __pikos::at_end);
    _transfer(other, 1);
  }
  template <class List> void splice(_position position, List &&other, _position first, _position last) {
    this->_check(position), other._check(first);
    _transfer(other, __pikos::length(first, last));
  }
  template <class List, class Less = less<T>> void merge(List &&other, Less less = Less()) {
    _transfer(other, other._size());
    sort(less);
  }
};

#define PIKOS_NON_MEMBERS(name) \
  template <class T, class A> void swap(name<T, A> &one, name<T, A> &other) noexcept { one.swap(other); } \
  PIKOS_SINCE_20( \
  template <class T, class A, class Test> size_t erase_if(name<T, A> &all, Test test) { \
    auto kept = std::remove_if(all.begin(), all.end(), test); \
    size_t count = kept._ahead; \
    return all.erase(kept, all.end()), count; \
  } \
  template <class T, class A, class U> size_t erase(name<T, A> &all, const U &value) { \
    return std::erase_if(all, [&](const T &each) { return each == value; }); \
  })
PIKOS_NON_MEMBERS(vector)
PIKOS_NON_MEMBERS(deque)
PIKOS_NON_MEMBERS(list)

#if __cplusplus >= 201703L
template <class It> vector(It, It) -> vector<__pikos::value_of<It>>;
template <class It> deque(It, It) -> deque<__pikos::value_of<It>>;
template <class It> list(It, It) -> list<__pikos::value_of<It>>;
#endif

PIKOS_END_STD

#undef PIKOS_SEQUENCE
#undef PIKOS_INDEXED
#undef PIKOS_DOUBLE_ENDED
#undef PIKOS_NON_MEMBERS
