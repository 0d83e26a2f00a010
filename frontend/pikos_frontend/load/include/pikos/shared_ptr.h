/* shared_ptr and weak_ptr. The analysis may lose the count of the owners, and so destroy an object
   too early. That cannot concern an owner, whose pointers stay valid. */

#pragma once

#include <typeinfo>

#include "unique_ptr.h"

namespace __pikos {

struct control {
  size_t owners = 1;
  void (*dispose)(control *) noexcept;

  // The path on which the analysis has destroyed it ends here.
  template <class T> PIKOS_INLINE static T *kept(T *pointer) noexcept {
    return (T *)__pikos_within(__pikos_share(pointer), 0, size_of<T>::value);
  }
  // Threads may share the count.
  PIKOS_INLINE static size_t count(control *block) noexcept { return __atomic_load_n(&kept(block)->owners, __ATOMIC_SEQ_CST); }
  PIKOS_INLINE static size_t add(control *block, ptrdiff_t change) noexcept {
    size_t before = __atomic_fetch_add(&kept(block)->owners, change, __ATOMIC_SEQ_CST);
    return PIKOS_ASSUME(before != 0), before;
  }
};

template <class P, class D> struct control_of : control {
  P object;
  cell<D> deleter;

  control_of(P object, D &own) : object(object) {
    ::new (deleter.address()) D(static_cast<D &&>(own));
    dispose = [](control *block) noexcept {
      control_of *self = kept(static_cast<control_of *>(block));
      self->deleter.value(self->object);
      self->deleter.value.~D();
    };
  }
};

struct delete_owned {
  template <class T> PIKOS_INLINE void operator()(T *object) const noexcept {
    if (object) destroy_owned(control::kept(object));
  }
};

}  // namespace __pikos

PIKOS_BEGIN_STD

struct bad_weak_ptr : exception {};
template <class T> class weak_ptr;
template <class T> class enable_shared_from_this;

#define PIKOS_CONVERTIBLE template <class U, PIKOS_IF(is_convertible<U *, T *>::value)>

// The block with the count is never freed, as if a weak pointer to it always remained.
template <class T> class shared_ptr {
public:
  using element_type = typename remove_extent<T>::type;
  using weak_type = weak_ptr<T>;
  using _plain = shared_ptr;

  element_type *_object = nullptr;
  __pikos::control *_control = nullptr;

  PIKOS_INLINE element_type *_get() const noexcept { return _control ? __pikos::control::kept(_object) : _object; }
  PIKOS_INLINE element_type *_some() const noexcept { return PIKOS_REQUIRE(_object, __pikos::is_null), __pikos::control::kept(_object); }
  PIKOS_INLINE void _share(element_type *object, __pikos::control *control) noexcept {
    _object = object, _control = control;
    if (control) __pikos::control::add(control, 1);
  }
  template <class U> PIKOS_INLINE void _take(shared_ptr<U> &other) noexcept {
    _object = other._object, _control = other._control;
    other._object = nullptr, other._control = nullptr;
  }
  template <class U, class D> PIKOS_INLINE void _start(U *object, D deleter) {
    _object = object;
    _control = ::new (__pikos::owned_state{}) __pikos::control_of<U *, D>(object, deleter);
    _tell(object, object);
  }
  template <class Base, class U> void _tell(const enable_shared_from_this<Base> *base, U *object) noexcept {
    if (base) base->_self._object = const_cast<typename remove_cv<U>::type *>(object), base->_self._control = _control;
  }
  PIKOS_INLINE void _tell(const volatile void *, const volatile void *) noexcept {}

  constexpr shared_ptr() noexcept {}
  constexpr shared_ptr(nullptr_t) noexcept {}
  template <class U, PIKOS_IF(is_convertible<U *, element_type *>::value)> explicit shared_ptr(U *object) {
    static_assert(!is_array<T>::value, "the models share no arrays");
    __pikos_adopt(object, sizeof(U));
    _start(object, __pikos::delete_owned());
  }
  template <class U, class D> shared_ptr(U *object, D deleter) {
    if (object) __ikos_check_mem_access(object, __pikos::size_of<U>::value), __pikos_adopt_new(object);
    _start(object, [deleter](U *own) mutable { own = __pikos::control::kept(own), __pikos_disown(own), deleter(own); });
  }
  template <class U> shared_ptr(const shared_ptr<U> &owner, element_type *) { static_assert(!sizeof(U), "the models know no aliasing shared_ptr"); }
  shared_ptr(const shared_ptr &other) noexcept { _share(other._object, other._control); }
  shared_ptr(shared_ptr &&other) noexcept { _take(other); }
  PIKOS_CONVERTIBLE shared_ptr(const shared_ptr<U> &other) noexcept { _share(other._get(), other._control); }
  PIKOS_CONVERTIBLE shared_ptr(shared_ptr<U> &&other) noexcept { _take(other); }
  PIKOS_CONVERTIBLE shared_ptr(unique_ptr<U> &&other) {
    if (other._object) _start(other._take(), __pikos::delete_owned());
  }
  PIKOS_CONVERTIBLE explicit shared_ptr(const weak_ptr<U> &other) : shared_ptr(other.lock()) {
    if (!_control) PIKOS_THROW(bad_weak_ptr());
  }
  ~shared_ptr() {
    __pikos::control *control = _control;
    if (control && __pikos::control::add(control, -1) == 1) __pikos::control::kept(control)->dispose(control);
  }
  shared_ptr &operator=(shared_ptr other) noexcept { return swap(other), *this; }
  template <class... Arguments> void reset(Arguments... arguments) { shared_ptr(arguments...).swap(*this); }
  PIKOS_INLINE void swap(shared_ptr &other) noexcept {
    element_type *object = _object;
    __pikos::control *control = _control;
    _object = other._object, _control = other._control;
    other._object = object, other._control = control;
  }

  element_type *get() const noexcept {
    if (!_object) return nullptr;
    return __pikos::control::kept(_object);
  }
  element_type *operator->() const noexcept { return _some(); }
  typename add_lvalue_reference<element_type>::type operator*() const noexcept { return *_some(); }
  explicit operator bool() const noexcept {
    if (_object) return true;
    return false;
  }
  long use_count() const noexcept { return _control ? __pikos::control::count(_control) : 0; }
  bool unique() const noexcept { return use_count() == 1; }
};

template <class T> class weak_ptr {
public:
  using element_type = T;
  T *_object = nullptr;
  __pikos::control *_control = nullptr;

  constexpr weak_ptr() noexcept {}
  PIKOS_CONVERTIBLE weak_ptr(const shared_ptr<U> &other) noexcept : _object(other.get()), _control(other._control) {}
  PIKOS_CONVERTIBLE weak_ptr(const weak_ptr<U> &other) noexcept : _object(other._object), _control(other._control) {}
  weak_ptr(const weak_ptr &) = default;
  weak_ptr(weak_ptr &&other) noexcept : weak_ptr(other) { other.reset(); }
  weak_ptr &operator=(weak_ptr other) noexcept { return _object = other._object, _control = other._control, *this; }
  void reset() noexcept { _object = nullptr, _control = nullptr; }
  long use_count() const noexcept { return _control ? __pikos::control::count(_control) : 0; }
  bool expired() const noexcept { return use_count() == 0; }
  shared_ptr<T> lock() const noexcept {
    shared_ptr<T> owner;
    if (use_count()) owner._share(__pikos::control::kept(_object), _control);
    return owner;
  }
};

template <class T> class enable_shared_from_this {
protected:
  constexpr enable_shared_from_this() noexcept {}
  enable_shared_from_this(const enable_shared_from_this &) noexcept {}
  enable_shared_from_this &operator=(const enable_shared_from_this &) noexcept { return *this; }

public:
  mutable weak_ptr<T> _self;
  shared_ptr<T> shared_from_this() { return shared_ptr<T>(_self); }
  shared_ptr<const T> shared_from_this() const { return shared_ptr<const T>(_self); }
  weak_ptr<T> weak_from_this() const noexcept { return _self; }
};

#undef PIKOS_CONVERTIBLE

template <class T, class... Arguments> shared_ptr<T> make_shared(Arguments &&...arguments) {
  shared_ptr<T> made;
  T *object = ::new T(static_cast<Arguments &&>(arguments)...);
  __pikos_adopt_new(object);
  made._start(object, __pikos::delete_owned());
  return made;
}

#define PIKOS_CAST(name, cast) \
  template <class T, class U> shared_ptr<T> name(const shared_ptr<U> &other) noexcept { \
    shared_ptr<T> made; \
    if (T *object = cast<T *>(other.get())) made._share(object, other._control); \
    return made; \
  }
PIKOS_CAST(static_pointer_cast, static_cast)
PIKOS_CAST(const_pointer_cast, const_cast)
#if __cpp_rtti
PIKOS_CAST(dynamic_pointer_cast, dynamic_cast)
#endif
#undef PIKOS_CAST

template <class T> void swap(shared_ptr<T> &one, shared_ptr<T> &other) noexcept { one.swap(other); }
PIKOS_SMART_POINTER(shared_ptr)

PIKOS_END_STD
