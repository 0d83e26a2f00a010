/* The elements of a container. Those of a vector lie side by side in one block, which never moves:
   it changes its size, and the pointers into it are marked as invalid. Those of any other container
   share one cell, which holds whatever any of them may hold. */

#pragma once

#include "algorithms.h"

namespace __pikos {

template <class T, class L, class A, size_t Bytes> class store : padding<Bytes - 3 * sizeof(void *)> {
  static_assert(std::is_same<A, std::allocator<T>>::value, "the models know only std::allocator");

public:
  using value_type = T;
  using allocator_type = A;
  using size_type = size_t;
  using difference_type = ptrdiff_t;
  using reference = T &;
  using const_reference = const T &;
  using pointer = T *;
  using const_pointer = const T *;
  using iterator = cursor<T, L>;
  using const_iterator = cursor<const T, L>;
  using reverse_iterator = cursor<T, L, true>;
  using const_reverse_iterator = cursor<const T, L, true>;

  size_t size() const noexcept { return _size(); }
  bool empty() const noexcept {
    if (_count == 0) return true;
    return false;
  }
  size_t max_size() const noexcept { return between(most / sizeof(T), -1); }
  A get_allocator() const noexcept { return A(); }
  void clear() noexcept {
    _destroy_all();
    _shrink(0);
  }
  void swap(store &other) noexcept { _swap(other); }

#define PIKOS_ENDS(It, begin, end, ...) \
  It begin() __VA_ARGS__ noexcept { return _cursor<It>(0, _size()); } \
  It end() __VA_ARGS__ noexcept { return _cursor<It>(_size(), 0); }
  PIKOS_ENDS(iterator, begin, end)
  PIKOS_ENDS(const_iterator, begin, end, const)
  PIKOS_ENDS(const_iterator, cbegin, cend, const)
  PIKOS_ENDS(reverse_iterator, rbegin, rend)
  PIKOS_ENDS(const_reverse_iterator, rbegin, rend, const)
  PIKOS_ENDS(const_reverse_iterator, crbegin, crend, const)
#undef PIKOS_ENDS

  PIKOS_INLINE size_t _size() const noexcept {
    size_t count = _count;
    PIKOS_ASSUME(count <= most);
    return count;
  }
  PIKOS_INLINE T &_at(size_t index) const noexcept { return within(_first(), L::is_contiguous ? index : 0); }
  PIKOS_INLINE T &_some() const noexcept { return _at(between(0, _size() - 1)); }

protected:
  void *_data;
  void *_stamp;  // a vector has one only after `reserve`, and keeps its capacity there
  size_t _count;

  PIKOS_INLINE store() noexcept { _start(); }
  PIKOS_INLINE store(store &&other) noexcept { _take(other); }
  PIKOS_INLINE store(const store &other) : store() { _copy(other); }
  PIKOS_INLINE ~store() { _end(); }
  PIKOS_INLINE store &operator=(store &&other) noexcept {
    store taken(std::move(other));
    return _swap(taken), *this;
  }
  PIKOS_INLINE store &operator=(const store &other) {
    store copy(other);
    if constexpr (!is_plain<T>::value && std::is_copy_assignable<T>::value) {
      while (_count && copy._count && maybe()) copy._some() = other._some();
    }
    return _swap(copy), *this;
  }

  PIKOS_INLINE void _start() noexcept {
    _count = 0;
    _data = __pikos_storage(L::template data<T>, 0);
    _stamp = L::is_contiguous ? nullptr : __pikos_storage(L::template order<T>, 0);
  }
  PIKOS_INLINE void _take(store &other) noexcept {
    __pikos_shrinks(L::template data<T>);
    _data = other._data, _stamp = other._stamp, _count = other._count;
    other._start();
  }
  PIKOS_INLINE void _end() noexcept {
    __pikos_shrinks(L::template data<T>);
    _destroy_all();
    __pikos_release(L::template data<T>, _data);
    __pikos_release(L::template order<T>, _stamp);
  }
  PIKOS_INLINE void _swap(store &other) noexcept {
    void *data = _data, *own_stamp = _stamp;
    size_t count = _count;
    __pikos_shrinks(L::template data<T>);
    _data = other._data, _stamp = other._stamp, _count = other._count;
    other._data = data, other._stamp = own_stamp, other._count = count;
  }
  PIKOS_INLINE T *_first() const noexcept { return static_cast<T *>(__pikos_own(L::template data<T>, _data)); }
  template <class It = iterator> PIKOS_INLINE It _cursor(size_t behind, size_t ahead) const noexcept {
    return {__pikos_own(L::template data<T>, _data), __pikos_own(L::template order<T>, _stamp, L::is_contiguous), behind, ahead};
  }
  PIKOS_INLINE iterator _anywhere(size_t least_ahead, size_t least_behind = 0) const noexcept {
    size_t ahead = between(least_ahead, _size() - least_behind), behind = _size() - ahead;
    PIKOS_ASSUME(least_behind <= behind);
    PIKOS_ASSUME(behind <= most);
    return _cursor(behind, ahead);
  }
  PIKOS_INLINE void _check(const const_iterator &position) const noexcept {
    position._check();
    __pikos_check_same(position._data, _data);
  }

  PIKOS_INLINE void _set_size(size_t count) noexcept {
    PIKOS_ASSUME(count <= most);
    _count = count;
    _data = __pikos_resize(L::template data<T>, _data, (L::is_contiguous ? count : count != 0) * sizeof(T));
  }
  PIKOS_INLINE void _shrink(size_t count) noexcept {
    __pikos_shrinks(L::template data<T>);
    __pikos_invalidate(L::template data<T>, _data);
    __pikos_invalidate(L::template order<T>, _stamp);
    _set_size(count);
  }
  PIKOS_INLINE size_t _reserved() const noexcept {
    return _stamp ? within(static_cast<size_t *>(__pikos_own(L::template order<T>, _stamp, L::is_contiguous)), 0) : 0;
  }
  // Before it grows to `count` elements.
  PIKOS_INLINE void _make_room(size_t count) {
    if (count > most) __pikos_throw(length_error);
    __pikos_may_run_out();
    __pikos_invalidate(L::template order<T>, _stamp);
    if constexpr (L::is_contiguous) {
      if (count > _reserved()) _reallocate();
    }
  }
  PIKOS_INLINE void _reallocate() {
    if constexpr (!is_plain<T>::value) {
      for (size_t index = 0; index < _count; ++index) {
        cell<T> old, made;
        __builtin_memcpy(old.address(), (void *)__builtin_addressof(_at(index)), sizeof(T));
        ::new (made.address()) T(std::move_if_noexcept(old.value));
        old.value.~T();
        __pikos_place(_first(), index, sizeof(T), made.address());
      }
    }
    __pikos_invalidate(L::template data<T>, _data);
  }
  // An element is made apart, so that its constructor does not meet the values of the others.
  PIKOS_INLINE void _add(cell<T> &made) noexcept {
    size_t index = _size();
    __pikos_place((void *)_first(), L::is_contiguous ? index : 0, sizeof(T), made.address());
    _set_size(index + 1);
  }
  template <class... Arguments> PIKOS_INLINE void _append(Arguments &&...arguments) {
    cell<T> made;
    ::new (made.address()) T(static_cast<Arguments &&>(arguments)...);
    _make_room(_size() + 1);
    _add(made);
  }
  // `make(address, index)` constructs one.
  template <class Make> PIKOS_INLINE void _append_many(size_t more, Make make) {
    if (more > most) __pikos_throw(length_error);
    if (more == 0) return;
    size_t count = _size(), index = 0;
    _make_room(count + more);
    do {
      cell<T> made;
      make(made.address(), index);
      __pikos_place((void *)_first(), L::is_contiguous ? count + index : 0, sizeof(T), made.address());
    } while (++index < more);
    _set_size(count + more);
  }
  template <class It> PIKOS_INLINE void _append_range(It first, It last) {
    if constexpr (is_measurable<It>::value) {
      _append_many(length(first, last), [&](void *at, size_t index) { ::new (at) T(element(first, index)); });
    } else {
      for (; first != last; ++first) _append(*first);
    }
  }
  PIKOS_INLINE void _copy(const store &other) {
    _append_many(other._size(), [&](void *at, size_t index) { ::new (at) T(static_cast<const T &>(other._at(index))); });
  }
  PIKOS_INLINE void _destroy(size_t index, size_t end) noexcept {
    if constexpr (!std::is_trivially_destructible<T>::value) {
      for (; index < end; ++index) _at(index).~T();
    }
  }
  PIKOS_INLINE void _destroy_all() noexcept { _destroy(0, _size()); }

  // Erases `count` elements at a checked position, which has `left` more after them.
  PIKOS_INLINE iterator _erase(const const_iterator &position, size_t count, size_t left) {
    size_t index = position._behind;
    if (count == 0) return _cursor(index, left);
    if constexpr (L::is_random && !is_plain<T>::value && std::is_move_assignable<T>::value) {
      if (left) exercise_moves(_cursor(0, _size()), _size());
    }
    _destroy(index, index + count);
    if constexpr (L::is_contiguous) {
      if (left) __pikos_permute(__builtin_addressof(_at(index)), count + left, sizeof(T));
    }
    _shrink(_size() - count);
    PIKOS_ASSUME(index + left == _count);
    return _cursor(index, left);
  }
  PIKOS_INLINE iterator _erase_one(const const_iterator &position) {
    _check(position);
    PIKOS_REQUIRE(position._ahead != 0, at_end);
    return _erase(position, 1, position._ahead - 1);
  }
  template <class Stepped> PIKOS_INLINE iterator _erase_stepped(Stepped &position) {
    iterator next = _erase_one(position);
    if (position._successor) *position._successor = {next._data, next._stamp, next._behind, next._ahead};
    return next;
  }
  PIKOS_INLINE iterator _erase_range(const const_iterator &first, const const_iterator &last) {
    _check(first);
    size_t count = length(first, last);
    return _erase(first, count, last._ahead);
  }
  // Erases up to `limit` elements at unknown positions.
  PIKOS_INLINE size_t _erase_some(size_t limit) noexcept {
    size_t count = between(0, _size());
    PIKOS_ASSUME(count <= limit);
    if (count == 0) return 0;
    _destroy(0, count);
    _shrink(_size() - count);
    return count;
  }
};

template <class T, class L, class A, size_t N> bool operator==(const store<T, L, A, N> &one, const store<T, L, A, N> &other) {
  if (one._size() != other._size()) return false;
  for (size_t index = 0; index < one._size(); ++index) {
    if (!(static_cast<const T &>(one._at(index)) == static_cast<const T &>(other._at(index)))) return false;
  }
  return true;
}
template <class T, class L, class A, size_t N> bool operator<(const store<T, L, A, N> &one, const store<T, L, A, N> &other) {
  while (one._size() && other._size() && maybe()) {
    const T &own = one._some(), &theirs = other._some();
    if (own < theirs || theirs < own) break;
  }
  return maybe();
}
#define PIKOS_DERIVED(symbol, result) \
  template <class T, class L, class A, size_t N> \
  bool operator symbol(const store<T, L, A, N> &one, const store<T, L, A, N> &other) { return result; }
PIKOS_DERIVED(!=, !(one == other))
PIKOS_DERIVED(>, other < one)
PIKOS_DERIVED(<=, !(other < one))
PIKOS_DERIVED(>=, !(one < other))
#undef PIKOS_DERIVED

}  // namespace __pikos
