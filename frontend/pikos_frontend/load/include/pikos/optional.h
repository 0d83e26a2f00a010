/* optional. */

#pragma once

#if __cplusplus >= 201703L

#include "box.h"

namespace __pikos {

template <class T> struct maybe_value : box {
  PIKOS_INLINE constexpr maybe_value() noexcept {}
  PIKOS_INLINE maybe_value(const maybe_value &other) : box() {
    if (other._value) _make<T>(static_cast<const T &>(other._get<T>()));
  }
  PIKOS_INLINE maybe_value(maybe_value &&other) noexcept(std::is_nothrow_move_constructible<T>::value) {
    if (other._value) _make<T>(static_cast<T &&>(other._get<T>()));
  }
  PIKOS_INLINE ~maybe_value() {
    if (_value) _drop<T>();
  }
  PIKOS_INLINE maybe_value &operator=(const maybe_value &other) {
    return other._value ? _assign(static_cast<const T &>(other._get<T>())) : _reset(), *this;
  }
  PIKOS_INLINE maybe_value &operator=(maybe_value &&other) noexcept(std::is_nothrow_move_assignable<T>::value) {
    return other._value ? _assign(static_cast<T &&>(other._get<T>())) : _reset(), *this;
  }
  template <class U> PIKOS_INLINE void _assign(U &&value) {
    if (_value) _get<T>() = static_cast<U &&>(value);
    else _make<T>(static_cast<U &&>(value));
  }
  PIKOS_INLINE void _reset() noexcept {
    if (_value) _drop<T>(), _value = nullptr;
  }
};

}  // namespace __pikos

PIKOS_BEGIN_STD

struct nullopt_t { constexpr explicit nullopt_t(int, int) {} };
inline constexpr nullopt_t nullopt{0, 0};
struct bad_optional_access : exception {};

template <class T> class optional;
template <class T> inline constexpr bool __pikos_is_optional = false;
template <class T> inline constexpr bool __pikos_is_optional<optional<T>> = true;

template <class T> class optional : __pikos::copying<is_copy_constructible_v<T>> {
  template <class> friend class optional;
  __pikos::maybe_value<T> _box;

  PIKOS_INLINE T &_some() const noexcept { return PIKOS_REQUIRE(_box._value, __pikos::no_value), _box.template _get<T>(); }
  PIKOS_INLINE T &_checked() const {
    if (!_box._value) PIKOS_THROW(bad_optional_access());
    return _box.template _get<T>();
  }
  template <class U> using _is_value = bool_constant<!__pikos_is_optional<__pikos::bare<U>> &&
      !is_same_v<__pikos::bare<U>, in_place_t> && !is_same_v<__pikos::bare<U>, nullopt_t>>;

public:
  using value_type = T;
  using _plain = conditional_t<__pikos::is_plain<T>::value, optional, void>;

  constexpr optional() noexcept {}
  constexpr optional(nullopt_t) noexcept {}
  template <class U = T, PIKOS_IF(conjunction_v<_is_value<U>, is_convertible<U, T>>)> optional(U &&value) {
    _box.template _make<T>(static_cast<U &&>(value));
  }
  template <class U, PIKOS_IF(!is_same_v<U, T> && is_convertible_v<U, T>)> optional(optional<U> other) {
    if (other) _box.template _make<T>(static_cast<U &&>(*other));
  }
  template <class... Arguments> explicit optional(in_place_t, Arguments &&...arguments) {
    _box.template _make<T>(static_cast<Arguments &&>(arguments)...);
  }
  optional &operator=(nullopt_t) noexcept { return _box._reset(), *this; }
  template <class U = T, PIKOS_IF(conjunction_v<_is_value<U>, negation<conjunction<is_scalar<T>, is_same<T, decay_t<U>>>>, is_assignable<T &, U>>)>
  optional &operator=(U &&value) { return _box._assign(static_cast<U &&>(value)), *this; }
  template <class... Arguments> T &emplace(Arguments &&...arguments) {
    if (_box._value) return _box.template _remake<T>(static_cast<Arguments &&>(arguments)...);
    return _box.template _make<T>(static_cast<Arguments &&>(arguments)...);
  }
  void reset() noexcept { _box._reset(); }
  void swap(optional &other) { std::swap(_box, other._box); }

#define PIKOS_TEST(name) \
  name() const noexcept { \
    if (_box._value) return true; \
    return false; \
  }
  PIKOS_TEST(explicit operator bool)
  PIKOS_TEST(bool has_value)
#undef PIKOS_TEST
#define PIKOS_ACCESS(qualifier) \
  T qualifier operator*() qualifier noexcept { return static_cast<T qualifier>(_some()); } \
  T qualifier value() qualifier { return static_cast<T qualifier>(_checked()); }
  PIKOS_ACCESS(&) PIKOS_ACCESS(const &) PIKOS_ACCESS(&&) PIKOS_ACCESS(const &&)
#undef PIKOS_ACCESS
  T *operator->() noexcept { return __builtin_addressof(_some()); }
  const T *operator->() const noexcept { return __builtin_addressof(_some()); }
  template <class U = T> T value_or(U &&other) const & { return *this ? **this : T(static_cast<U &&>(other)); }
  template <class U = T> T value_or(U &&other) && { return *this ? T(static_cast<T &&>(**this)) : T(static_cast<U &&>(other)); }
};

template <class T> optional(T) -> optional<T>;
template <class T> optional<decay_t<T>> make_optional(T &&value) { return optional<decay_t<T>>(in_place, static_cast<T &&>(value)); }
template <class T, class... Arguments> optional<T> make_optional(Arguments &&...arguments) {
  return optional<T>(in_place, static_cast<Arguments &&>(arguments)...);
}

// No value is less than any.
#define PIKOS_COMPARISON(symbol) \
  template <class T, class U> bool operator symbol(const optional<T> &one, const optional<U> &other) { \
    if (one && other) return *one symbol *other; \
    return bool(one) symbol bool(other); \
  } \
  template <class T, class U, PIKOS_IF(!__pikos_is_optional<U>)> bool operator symbol(const optional<T> &one, const U &other) { \
    if (!one) return 0 symbol 1; \
    return *one symbol other; \
  } \
  template <class T, class U, PIKOS_IF(!__pikos_is_optional<U>)> bool operator symbol(const U &other, const optional<T> &one) { \
    if (!one) return 1 symbol 0; \
    return other symbol *one; \
  } \
  template <class T> bool operator symbol(const optional<T> &one, const nullopt_t &) { \
    if (one) return 1 symbol 0; \
    return 0 symbol 0; \
  }
PIKOS_COMPARISON(==) PIKOS_COMPARISON(!=) PIKOS_COMPARISON(<) PIKOS_COMPARISON(>) PIKOS_COMPARISON(<=) PIKOS_COMPARISON(>=)
#undef PIKOS_COMPARISON

PIKOS_END_STD

#endif
