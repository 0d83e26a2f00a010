/* function. It owns its copy of the callable, as a container owns its elements. */

#pragma once

#include <typeinfo>

#include "core.h"

#ifdef _LIBCPP_VERSION
#include <__type_traits/invoke.h>
#else
#include <bits/invoke.h>
#endif

PIKOS_BEGIN_STD

struct bad_function_call : exception {};

template <class Signature> class function;

template <class R, class... A> class alignas(PIKOS_WORDS(1, 2)) function<R(A...)> : __pikos::padding<PIKOS_WORDS(0, 2)> {
  void *_callable = nullptr;
  R (*_call)(void *, A &&...) = nullptr;
  void *(*_copy)(void *) = nullptr;
  void (*_destroy)(void *) noexcept = nullptr;

  template <class F> PIKOS_INLINE static F &_own(void *callable) noexcept {
    return __pikos::within(static_cast<F *>(__pikos_own(__pikos::shared, callable)), 0);
  }
  template <class F, class G> PIKOS_INLINE static void *_made(G &&callable) {
    __pikos_may_run_out();
    return ::new (__pikos::owned_state{}) F(static_cast<G &&>(callable));
  }
  template <class F> using _result = decltype(std::__invoke(declval<F &>(), declval<A>()...));

public:
  using _plain = function;
  using result_type = R;

  function() noexcept {}
  function(nullptr_t) noexcept {}
  template <class G, class F = typename decay<G>::type, PIKOS_IF(!is_same<F, function>::value),
            PIKOS_IF(is_void<R>::value || is_convertible<_result<F>, R>::value)>
  function(G &&callable) {
    if constexpr (is_scalar<F>::value) {
      if (F(callable) == nullptr) return;
    }
    _callable = _made<F>(static_cast<G &&>(callable));
    _call = [](void *own, A &&...arguments) -> R { return static_cast<R>(std::__invoke(_own<F>(own), static_cast<A &&>(arguments)...)); };
    _copy = [](void *own) { return _made<F>(static_cast<const F &>(_own<F>(own))); };
    _destroy = [](void *own) noexcept { _own<F>(own).~F(), __pikos_release(__pikos::shared, own); };
  }
  function(const function &other) : _call(other._call), _copy(other._copy), _destroy(other._destroy) {
    if (_copy) _callable = _copy(other._callable);
  }
  function(function &&other) noexcept { swap(other); }
  ~function() {
    if (_destroy) _destroy(_callable);
  }
  function &operator=(function other) noexcept { return swap(other), *this; }
  void swap(function &other) noexcept {
    char own[sizeof *this];
    __builtin_memcpy(own, (void *)this, sizeof own);
    __builtin_memmove((void *)this, (void *)&other, sizeof own);
    __builtin_memcpy((void *)&other, own, sizeof own);
  }

  explicit operator bool() const noexcept {
    if (_call) return true;
    return false;
  }
  R operator()(A... arguments) const {
    if (!_call) PIKOS_THROW(bad_function_call());
    return _call(_callable, static_cast<A &&>(arguments)...);
  }
  friend bool operator==(const function &one, nullptr_t) noexcept { return !one; }
  friend bool operator==(nullptr_t, const function &one) noexcept { return !one; }
  friend bool operator!=(const function &one, nullptr_t) noexcept { return bool(one); }
  friend bool operator!=(nullptr_t, const function &one) noexcept { return bool(one); }
};

PIKOS_END_STD
