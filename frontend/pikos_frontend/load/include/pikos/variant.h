/* variant. Each alternative has a box of its own, so that their values never mix. */

#pragma once

#if __cplusplus >= 201703L

#include "box.h"

#ifdef _LIBCPP_VERSION
#include <__fwd/variant.h>
#endif

namespace __pikos {

template <size_t I, class... T> using nth = __type_pack_element<I, T...>;

template <class Wanted, class... T> constexpr size_t index_of() {
  bool matches[] = {std::is_same_v<Wanted, T>...};
  size_t index = 0;
  while (!matches[index]) ++index;
  return index;
}

// Overload resolution chooses the alternative for a value, among those that it does not narrow to.
template <size_t I, class T> struct choice {
  struct array { T elements[1]; };
  template <class U, class = decltype(array{{std::declval<U>()}}), PIKOS_IF(!std::is_same_v<T, bool> || std::is_same_v<bare<U>, bool>)>
  static std::integral_constant<size_t, I> choose(T, U &&);
};
template <class Indices, class... T> struct choices;
template <size_t... I, class... T> struct choices<std::index_sequence<I...>, T...> : choice<I, T>... { using choice<I, T>::choose...; };

template <class... T> struct alternatives {
  size_t _index = -1;
  box _boxes[sizeof...(T)];

  // Calls `act` with the index as a type.
  template <size_t I = 0, class Act> PIKOS_INLINE decltype(auto) _switch(Act &&act) const {
    if constexpr (I + 1 < sizeof...(T)) {
      if (_index != I) return _switch<I + 1>(act);
    }
    return act(std::integral_constant<size_t, I>());
  }
  template <size_t I> PIKOS_INLINE nth<I, T...> &_get() const noexcept { return _boxes[I].template _get<nth<I, T...>>(); }
  PIKOS_INLINE bool _has_value() const noexcept { return _index != size_t(-1); }
  PIKOS_INLINE void _drop() noexcept {
    if (_has_value()) _switch([&](auto at) { _boxes[at].template _drop<nth<at, T...>>(); });
  }
  template <size_t I, class... Arguments> PIKOS_INLINE void _emplace(Arguments &&...arguments) {
    bool is_same = _index == I;
    if (!is_same) _drop();
    _index = -1;
    if (is_same) _boxes[I].template _remake<nth<I, T...>>(static_cast<Arguments &&>(arguments)...);
    else _boxes[I].template _make<nth<I, T...>>(static_cast<Arguments &&>(arguments)...);
    _index = I;
  }
  template <size_t I, class U> PIKOS_INLINE void _assign(U &&value) {
    if (_index == I) return void(_get<I>() = static_cast<U &&>(value));
    box made;
    made._make<nth<I, T...>>(static_cast<U &&>(value));
    _drop();
    _boxes[I] = made, _index = I;
  }

  PIKOS_INLINE alternatives() noexcept {}
  PIKOS_INLINE alternatives(const alternatives &other) {
    if (other._has_value()) other._switch([&](auto at) { _emplace<at>(std::as_const(other._get<at>())); });
  }
  PIKOS_INLINE alternatives(alternatives &&other) noexcept((std::is_nothrow_move_constructible_v<T> && ...)) {
    if (other._has_value()) other._switch([&](auto at) { _emplace<at>(std::move(other._get<at>())); });
  }
  PIKOS_INLINE alternatives &operator=(const alternatives &other) {
    if (!other._has_value()) return _drop(), _index = -1, *this;
    return other._switch([&](auto at) { _assign<at>(std::as_const(other._get<at>())); }), *this;
  }
  PIKOS_INLINE alternatives &operator=(alternatives &&other) {
    if (!other._has_value()) return _drop(), _index = -1, *this;
    return other._switch([&](auto at) { _assign<at>(std::move(other._get<at>())); }), *this;
  }
  PIKOS_INLINE ~alternatives() { _drop(); }
};

}  // namespace __pikos

PIKOS_BEGIN_STD

struct monostate {};
constexpr bool operator==(monostate, monostate) noexcept { return true; }
constexpr bool operator<(monostate, monostate) noexcept { return false; }
struct bad_variant_access : exception {};

template <class... T> class variant : __pikos::copying<(is_copy_constructible_v<T> && ...)> {
  template <class U> using _chosen = decltype(__pikos::choices<index_sequence_for<T...>, T...>::choose(declval<U>(), declval<U>()));

public:
  using _plain = conditional_t<(__pikos::is_plain<T>::value && ...), variant, void>;
  __pikos::alternatives<T...> _all;

  variant() { _all.template _emplace<0>(); }
  template <class U, PIKOS_IF(!is_same_v<__pikos::bare<U>, variant>), class At = _chosen<U>> variant(U &&value) {
    _all.template _emplace<At::value>(static_cast<U &&>(value));
  }
  template <size_t I, class... Arguments> explicit variant(in_place_index_t<I>, Arguments &&...arguments) {
    emplace<I>(static_cast<Arguments &&>(arguments)...);
  }
  template <class U, class... Arguments> explicit variant(in_place_type_t<U>, Arguments &&...arguments) {
    emplace<U>(static_cast<Arguments &&>(arguments)...);
  }
  template <class U, PIKOS_IF(!is_same_v<__pikos::bare<U>, variant>), class At = _chosen<U>> variant &operator=(U &&value) {
    return _all.template _assign<At::value>(static_cast<U &&>(value)), *this;
  }
  template <size_t I, class... Arguments> __pikos::nth<I, T...> &emplace(Arguments &&...arguments) {
    return _all.template _emplace<I>(static_cast<Arguments &&>(arguments)...), _all.template _get<I>();
  }
  template <class U, class... Arguments> U &emplace(Arguments &&...arguments) {
    return emplace<__pikos::index_of<U, T...>()>(static_cast<Arguments &&>(arguments)...);
  }
  PIKOS_INLINE size_t index() const noexcept { return _all._index; }
  PIKOS_INLINE bool valueless_by_exception() const noexcept { return !_all._has_value(); }
};

#ifndef _LIBCPP_VERSION
template <class> struct variant_size;
template <size_t, class> struct variant_alternative;
template <class V> inline constexpr size_t variant_size_v = variant_size<V>::value;
template <size_t I, class V> using variant_alternative_t = typename variant_alternative<I, V>::type;
inline constexpr size_t variant_npos = -1;
#endif
template <class... T> struct variant_size<variant<T...>> : integral_constant<size_t, sizeof...(T)> {};
template <size_t I, class... T> struct variant_alternative<I, variant<T...>> { using type = __pikos::nth<I, T...>; };

template <class U, class... T> bool holds_alternative(const variant<T...> &held) noexcept {
  if (held._all._index == integral_constant<size_t, __pikos::index_of<U, T...>()>::value) return true;
  return false;
}

#define PIKOS_GET(qualifier) \
  template <size_t I, class... T> constexpr variant_alternative_t<I, variant<T...>> qualifier get(variant<T...> qualifier held) { \
    if (held._all._index != I) PIKOS_THROW(bad_variant_access()); \
    return static_cast<__pikos::nth<I, T...> qualifier>(held._all.template _get<I>()); \
  } \
  template <class U, class... T> constexpr U qualifier get(variant<T...> qualifier held) { \
    return std::get<__pikos::index_of<U, T...>()>(static_cast<variant<T...> qualifier>(held)); \
  }
PIKOS_GET(&) PIKOS_GET(const &) PIKOS_GET(&&) PIKOS_GET(const &&)
#undef PIKOS_GET

#define PIKOS_GET_IF(qualifier) \
  template <size_t I, class... T> qualifier __pikos::nth<I, T...> *get_if(qualifier variant<T...> *held) noexcept { \
    if (!held || held->_all._index != I) return nullptr; \
    return __builtin_addressof(held->_all.template _get<I>()); \
  } \
  template <class U, class... T> qualifier U *get_if(qualifier variant<T...> *held) noexcept { \
    return std::get_if<__pikos::index_of<U, T...>()>(held); \
  }
PIKOS_GET_IF() PIKOS_GET_IF(const)
#undef PIKOS_GET_IF

template <class Visitor, class V, class... More> decltype(auto) visit(Visitor &&visitor, V &&held, More &&...more) {
  if (held.valueless_by_exception()) PIKOS_THROW(bad_variant_access());
  return held._all._switch([&](auto at) -> decltype(auto) {
    using Value = decltype(std::get<at>(static_cast<V &&>(held)));
    Value value = static_cast<Value>(held._all.template _get<at>());
    if constexpr (sizeof...(More) == 0) return static_cast<Visitor &&>(visitor)(static_cast<Value>(value));
    else return std::visit([&](auto &&...rest) -> decltype(auto) {
      return static_cast<Visitor &&>(visitor)(static_cast<Value>(value), static_cast<decltype(rest)>(rest)...);
    }, static_cast<More &&>(more)...);
  });
}

#define PIKOS_COMPARISON(symbol) \
  template <class... T> bool operator symbol(const variant<T...> &one, const variant<T...> &other) { \
    if (one.index() != other.index() || one.valueless_by_exception()) return one.index() + 1 symbol other.index() + 1; \
    return one._all._switch([&](auto at) -> bool { return std::get<at>(one) symbol std::get<at>(other); }); \
  }
PIKOS_COMPARISON(==) PIKOS_COMPARISON(<)
#undef PIKOS_COMPARISON
template <class... T> bool operator!=(const variant<T...> &one, const variant<T...> &other) { return !(one == other); }

PIKOS_END_STD

#endif
