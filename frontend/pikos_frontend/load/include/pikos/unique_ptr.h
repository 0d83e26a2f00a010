/* unique_ptr. With the default deleter its object is *owned*: a `delete` of it, or a second owner,
   is reported, and so the owner's own pointer cannot dangle. */

#pragma once

#include "core.h"

namespace __pikos {

template <class T, class = void> struct size_of : std::integral_constant<size_t, 0> {};
template <class T> struct size_of<T, decltype(void(sizeof(T)), typename std::enable_if<std::is_object<T>::value>::type())>
    : std::integral_constant<size_t, sizeof(T)> {};

template <class T, class = void> struct has_own_delete : std::false_type {};
template <class T> struct has_own_delete<T, decltype(T::operator delete(nullptr))> : std::true_type {};

template <class T> PIKOS_INLINE void destroy_owned(T *object) noexcept {
  static_assert(sizeof(T) > 0, "cannot delete an incomplete type");
  if constexpr (has_own_delete<T>::value) __pikos_disown(object), delete object;
  else object->~T(), __pikos_delete(object);
}

template <class T, class D, class = void> struct handle_of { using type = T *; };
template <class T, class D> struct handle_of<T, D, decltype(void(sizeof(typename D::pointer)))> { using type = typename D::pointer; };

}  // namespace __pikos

PIKOS_BEGIN_STD

template <class T> struct default_delete {
  constexpr default_delete() noexcept {}
  template <class U> default_delete(const default_delete<U> &) noexcept {}
  void operator()(typename remove_extent<T>::type *object) const {
    if constexpr (is_array<T>::value) delete[] object;
    else delete object;
  }
};

template <class T, class D = default_delete<T>> class unique_ptr {
  template <class, class> friend class unique_ptr;

public:
  using element_type = typename remove_extent<T>::type;
  using deleter_type = D;
  using pointer = typename __pikos::handle_of<element_type, typename remove_reference<D>::type>::type;
  static constexpr bool _owns = is_same<D, default_delete<T>>::value && !is_array<T>::value;
  using _plain = typename conditional<_owns, unique_ptr, void>::type;

  pointer _object = pointer();
  [[no_unique_address]] D _deleter = D();

  PIKOS_INLINE pointer _get() const noexcept {
    if constexpr (_owns) return (pointer)__pikos_within(__pikos_own(__pikos::heap, _object, true), 0, __pikos::size_of<T>::value);
    else return _object;
  }
  PIKOS_INLINE pointer _take() noexcept {
    pointer object = _get();
    return _object = pointer(), object;
  }
  PIKOS_INLINE static pointer _adopt(pointer object) noexcept {
    if constexpr (_owns) __pikos_adopt(object, __pikos::size_of<T>::value);
    return object;
  }
  PIKOS_INLINE void _dispose(pointer object) noexcept {
    if (!object) return;
    if constexpr (_owns) __pikos::destroy_owned(object);
    else _deleter(object);
  }
  PIKOS_INLINE void _replace(pointer object) noexcept {
    pointer old = _get();
    _object = object;
    _dispose(old);
  }
  PIKOS_INLINE pointer _some() const noexcept { return PIKOS_REQUIRE(_object, __pikos::is_null), _get(); }

  constexpr unique_ptr() noexcept {}
  constexpr unique_ptr(nullptr_t) noexcept {}
  explicit unique_ptr(pointer object) noexcept : _object(_adopt(object)) {}
  template <class E, PIKOS_IF(is_convertible<E, D>::value)>
  unique_ptr(pointer object, E &&deleter) noexcept : _object(_adopt(object)), _deleter(static_cast<E &&>(deleter)) {}
  unique_ptr(unique_ptr &&other) noexcept : _object(other._take()), _deleter(static_cast<D &&>(other._deleter)) {}
#define PIKOS_CONVERTIBLE \
  template <class U, class E, PIKOS_IF(is_convertible<typename unique_ptr<U, E>::pointer, pointer>::value && is_convertible<E, D>::value)>
  PIKOS_CONVERTIBLE unique_ptr(unique_ptr<U, E> &&other) noexcept
      : _object(other._owns == _owns ? other._take() : _adopt(other.release())), _deleter(static_cast<E &&>(other._deleter)) {}
  PIKOS_CONVERTIBLE unique_ptr &operator=(unique_ptr<U, E> &&other) noexcept {
    return *this = unique_ptr(static_cast<unique_ptr<U, E> &&>(other));
  }
#undef PIKOS_CONVERTIBLE
  ~unique_ptr() { _dispose(_get()); }
  unique_ptr &operator=(unique_ptr &&other) noexcept {
    return _replace(other._take()), _deleter = static_cast<D &&>(other._deleter), *this;
  }
  unique_ptr &operator=(nullptr_t) noexcept { return _replace(pointer()), *this; }

  pointer get() const noexcept {
    if (!_object) return pointer();
    return _get();
  }
  pointer operator->() const noexcept { return _some(); }
  typename add_lvalue_reference<element_type>::type operator*() const noexcept { return *_some(); }
  typename add_lvalue_reference<element_type>::type operator[](size_t index) const noexcept { return _some()[index]; }
  explicit operator bool() const noexcept {
    if (_object) return true;
    return false;
  }
  D &get_deleter() noexcept { return _deleter; }
  const D &get_deleter() const noexcept { return _deleter; }
  pointer release() noexcept {
    pointer object = _take();
    if constexpr (_owns) __pikos_disown(object);
    return object;
  }
  void reset(pointer object = pointer()) noexcept { _replace(_adopt(object)); }
  void swap(unique_ptr &other) noexcept { std::swap(_object, other._object), std::swap(_deleter, other._deleter); }
};

template <class T, class D> void swap(unique_ptr<T, D> &one, unique_ptr<T, D> &other) noexcept { one.swap(other); }

#if __cplusplus >= 201402L
template <class T, class... Arguments, PIKOS_IF(!is_array<T>::value)> unique_ptr<T> make_unique(Arguments &&...arguments) {
  unique_ptr<T> made;
  __pikos_adopt_new(made._object = new T(static_cast<Arguments &&>(arguments)...));
  return made;
}
template <class T, PIKOS_IF(is_array<T>::value)> unique_ptr<T> make_unique(size_t count) {
  return unique_ptr<T>(new typename remove_extent<T>::type[count]());
}
#endif

#define PIKOS_POINTER_COMPARISON(Pointer, symbol, if_null) \
  template <class... T, class... U> bool operator symbol(const Pointer<T...> &one, const Pointer<U...> &other) { \
    return one.get() symbol other.get(); \
  } \
  template <class... T> bool operator symbol(const Pointer<T...> &one, nullptr_t) noexcept { \
    if (one._object) return !if_null; \
    return if_null; \
  } \
  template <class... T> bool operator symbol(nullptr_t, const Pointer<T...> &one) noexcept { \
    if (one._object) return !if_null; \
    return if_null; \
  }
// The order of two objects' addresses is unknown, and so is a hash of one.
#define PIKOS_SMART_POINTER(Pointer) \
  PIKOS_POINTER_COMPARISON(Pointer, ==, true) \
  PIKOS_POINTER_COMPARISON(Pointer, !=, false) \
  template <class... T, class... U> bool operator<(const Pointer<T...> &, const Pointer<U...> &) { return __pikos::maybe(); } \
  template <class... T> struct hash<Pointer<T...>> { \
    size_t operator()(const Pointer<T...> &) const noexcept { return __pikos_any(); } \
  }; \
  template <class C, class Traits, class... T> \
  basic_ostream<C, Traits> &operator<<(basic_ostream<C, Traits> &stream, const Pointer<T...> &one) { return stream << one.get(); }
PIKOS_SMART_POINTER(unique_ptr)

PIKOS_END_STD
