/* The value of an optional or of a variant's alternative. It lies in a block of its own, so that a
   join with a state that lacks it leaves nothing uninitialised. */

#pragma once

#include "core.h"

namespace __pikos {

struct box {
  void *_value = nullptr;

  template <class T> PIKOS_INLINE T &_get() const noexcept {
    PIKOS_ASSUME(_value != nullptr);
    return within(static_cast<T *>(__pikos_own(shared, _value)), 0);
  }
  template <class T, class... Arguments> PIKOS_INLINE T &_make(Arguments &&...arguments) {
    T *made = ::new (owned_state{}) T(static_cast<Arguments &&>(arguments)...);
    return _value = (void *)made, *made;
  }
  // References to the old value then lead to the new one.
  template <class T, class... Arguments> PIKOS_INLINE T &_remake(Arguments &&...arguments) {
    T &old = _get<T>();
    old.~T();
    _value = nullptr;
    ::new ((void *)__builtin_addressof(old)) T(static_cast<Arguments &&>(arguments)...);
    return _value = (void *)__builtin_addressof(old), old;
  }
  template <class T> PIKOS_INLINE void _drop() noexcept {
    void *value = _value;
    _get<T>().~T();
    __pikos_release(shared, value);
  }
};

// As a base, it makes `= default` delete the copies that `T` lacks.
template <bool IsCopyable> struct copying : std::__pikos_in_std {};
template <> struct copying<false> : std::__pikos_in_std {
  copying() = default;
  copying(copying &&) = default;
  copying &operator=(copying &&) = default;
};

}  // namespace __pikos
