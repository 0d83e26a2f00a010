/* What all models of the C++ library share. docs/cxx.md explains them, and
   pikos/semantics/library/cxx/storage.py implements the intrinsics. */

#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iosfwd>
#include <new>
#include <tuple>
#include <type_traits>
#include <utility>

#ifdef _LIBCPP_VERSION
#include <__algorithm/max.h>
#include <__algorithm/min.h>
#include <__functional/hash.h>
#include <__functional/operations.h>
#include <__iterator/access.h>
#include <__iterator/back_insert_iterator.h>
#include <__iterator/data.h>
#include <__iterator/distance.h>
#include <__iterator/move_iterator.h>
#include <__iterator/next.h>
#include <__iterator/prev.h>
#include <__iterator/reverse_iterator.h>
#include <__iterator/size.h>
#include <__memory/allocator.h>
#include <__memory/allocator_traits.h>
#include <__string/char_traits.h>
#include <__type_traits/is_allocator.h>
#include <exception>
#include <limits>
#define PIKOS_BEGIN_STD namespace std { inline namespace _LIBCPP_ABI_NAMESPACE {
#define PIKOS_END_STD }}
#define PIKOS_BEGIN_CXX11 PIKOS_BEGIN_STD
#define PIKOS_END_CXX11 PIKOS_END_STD
#define PIKOS_WORDS(libstdcxx, libcxx) ((libcxx) * sizeof(void *))
#else
#include <bits/alloc_traits.h>
#include <bits/allocator.h>
#include <bits/char_traits.h>
#include <bits/functional_hash.h>
#include <bits/range_access.h>
#include <bits/refwrap.h>
#include <bits/stl_algobase.h>
#include <bits/stl_function.h>
#include <exception>
#include <ext/atomicity.h>
#define PIKOS_BEGIN_STD namespace std {
#define PIKOS_END_STD }
#define PIKOS_BEGIN_CXX11 namespace std { _GLIBCXX_BEGIN_NAMESPACE_CXX11
#define PIKOS_END_CXX11 _GLIBCXX_END_NAMESPACE_CXX11 }
#define PIKOS_WORDS(libstdcxx, libcxx) ((libstdcxx) * sizeof(void *))
#endif

#include "forward.h"

#define PIKOS_INLINE __attribute__((__always_inline__, __nodebug__)) inline
#define PIKOS_IF(...) typename ::std::enable_if<(__VA_ARGS__), int>::type = 0
#define PIKOS_ASSUME(...) ((__VA_ARGS__) ? (void)0 : __builtin_unreachable())
#define PIKOS_REQUIRE(condition, ...) ((condition) ? (void)0 : __pikos_fail(__VA_ARGS__))
#if __cpp_exceptions
#define PIKOS_THROW(error) throw error
#else
#define PIKOS_THROW(error) __builtin_abort()
#endif
#if __cplusplus >= 202002L
#define PIKOS_SINCE_20(...) __VA_ARGS__
#else
#define PIKOS_SINCE_20(...)
#endif

extern "C" {
size_t __pikos_any() noexcept;
size_t __pikos_between(size_t low, size_t high) noexcept;
[[noreturn]] void __pikos_fail(int fault, size_t index = 0, size_t count = 0) noexcept;
[[noreturn]] void __pikos_throw(int exception);
void __pikos_may_run_out();

void *__pikos_storage(int kind, size_t bytes) noexcept;
void *__pikos_resize(int kind, void *storage, size_t bytes) noexcept;
void __pikos_invalidate(int kind, void *storage) noexcept;
void __pikos_shrinks(int kind) noexcept;  // or reorders; only `size_facts.py` minds
void __pikos_release(int kind, void *storage) noexcept;
void *__pikos_own(int kind, const volatile void *storage, bool may_be_null = false) noexcept;
void *__pikos_within(const volatile void *storage, size_t index, size_t size) noexcept;
void *__pikos_terminated(const void *text, size_t bytes) noexcept;
void __pikos_write_line(void *text, size_t room) noexcept;
void __pikos_place(void *storage, size_t index, size_t size, const volatile void *element) noexcept;
void __pikos_permute(const volatile void *first, size_t count, size_t size) noexcept;
bool __pikos_is_stale(const volatile void *storage, bool is_fault) noexcept;
void __pikos_check_same(const volatile void *one, const volatile void *other) noexcept;

void __pikos_adopt(const volatile void *object, size_t size) noexcept;
void __pikos_adopt_new(const volatile void *object) noexcept;
void __pikos_disown(const volatile void *object) noexcept;
void __pikos_delete(const volatile void *object) noexcept;
void *__pikos_share(const volatile void *object) noexcept;

void __ikos_check_mem_access(const void *address, size_t size) noexcept;
void __ikos_abstract_mem(void *address, size_t size) noexcept;
}

PIKOS_BEGIN_STD
struct __pikos_in_std {};  // a base that lets unqualified calls find the algorithms
PIKOS_END_STD

namespace __pikos {

enum kind { heap = 0, text = 4, array = 5, nodes = 6, stamp = 7, shared = 8 };
enum fault { bad_index, is_empty, at_end, moved_outside, bad_range, is_null, too_few, no_value };
enum exception { out_of_range, length_error, invalid_argument, runtime_error };

// No process has more bytes.
constexpr size_t most = sizeof(size_t) > 4 ? size_t(1ull << 48) : size_t(__PTRDIFF_MAX__);

PIKOS_INLINE bool maybe() noexcept { return __pikos_any() != 0; }

PIKOS_INLINE size_t between(size_t low, size_t high) noexcept {
  size_t value = __pikos_between(low, high);
  PIKOS_ASSUME(low <= value);
  PIKOS_ASSUME(value <= high);
  return value;
}

template <class T> PIKOS_INLINE T any() noexcept {
  T value;
  __ikos_abstract_mem(&value, sizeof value);
  return value;
}
template <> PIKOS_INLINE bool any<bool>() noexcept { return maybe(); }

// The real library would compute with it, so it must be initialised.
template <class T> PIKOS_INLINE void use(T value) noexcept {
  if (value == T()) __pikos_any();
}

template <class T> PIKOS_INLINE T &within(T *first, size_t index) noexcept {
  return *static_cast<T *>(__pikos_within(first, index, sizeof(T)));
}

// Makes a class as large as the real one.
template <size_t Bytes> struct padding { char _unused[Bytes]; };
template <> struct padding<0> {};

// Room for an element, whose constructor and destructor run only on request.
template <class T> union cell {
  PIKOS_INLINE cell() noexcept {}
  PIKOS_INLINE ~cell() {}
  PIKOS_INLINE void *address() noexcept { return this; }
  T value;
};

// Whether moving it runs no code of the user's.
template <class T, class = T> struct is_plain : std::integral_constant<bool, __is_trivially_copyable(T)> {};
template <class T> struct is_plain<T, typename T::_plain> : std::true_type {};
template <class A, class B> struct is_plain<std::pair<A, B>, std::pair<A, B>>
    : std::integral_constant<bool, is_plain<typename std::remove_const<A>::type>::value && is_plain<B>::value> {};

template <class It> using category = typename std::iterator_traits<It>::iterator_category;
template <class It> using value_of = typename std::iterator_traits<It>::value_type;
template <class T> using bare = typename std::remove_cv<typename std::remove_reference<T>::type>::type;

struct owned_state {};

}  // namespace __pikos

// As an operator, so that the block is released if the constructor throws.
PIKOS_INLINE void *operator new(size_t size, __pikos::owned_state) { return __pikos_storage(__pikos::shared, size); }
PIKOS_INLINE void operator delete(void *block, __pikos::owned_state) noexcept { __pikos_release(__pikos::shared, block); }
