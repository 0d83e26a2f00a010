/* The maps and sets. A search runs the user's comparison or hash on any elements, and may then
   end anywhere. */

#pragma once

#include "store.h"

namespace __pikos {

template <class Less> struct ordered {
  using layout = as_linked;
  static constexpr size_t bytes = PIKOS_WORDS(6, 3);
  using key_compare = Less;
  [[no_unique_address]] mutable Less _less = Less();

  PIKOS_INLINE ordered() {}
  PIKOS_INLINE ordered(const Less &less) : _less(less) {}
  Less key_comp() const { return _less; }
  template <class Key> PIKOS_INLINE void _meet(const Key &) const {}
  // Whether they may be equivalent.
  template <class Key, class Own> PIKOS_INLINE bool _matches(const Key &key, const Own &own) const {
    return !_less(own, key) & !_less(key, own);
  }
};

template <class Hash, class Equal> struct hashed {
  using layout = as_hashed;
  static constexpr size_t bytes = PIKOS_WORDS(7, 5);
  using hasher = Hash;
  using key_equal = Equal;
  [[no_unique_address]] mutable Hash _hash = Hash();
  [[no_unique_address]] mutable Equal _equal = Equal();

  PIKOS_INLINE hashed() {}
  PIKOS_INLINE hashed(size_t, const Hash &hash = Hash(), const Equal &equal = Equal()) : _hash(hash), _equal(equal) {}
  Hash hash_function() const { return _hash; }
  Equal key_eq() const { return _equal; }
  size_t bucket_count() const noexcept { return between(0, most); }
  template <class Key> PIKOS_INLINE void _meet(const Key &key) const { use(size_t(_hash(key))); }
  template <class Key, class Own> PIKOS_INLINE bool _matches(const Key &key, const Own &own) const {
    return _meet(own), _equal(key, own);
  }
};

// `T` is the element, which in a set is the key itself.
template <class K, class T, class Order, class A, bool IsUnique>
class table : public store<T, typename Order::layout, A, Order::bytes>, public Order {
  using _base = store<T, typename Order::layout, A, Order::bytes>;

public:
  using key_type = K;
  using typename _base::const_iterator;
  using typename _base::iterator;
  using _inserted = typename std::conditional<IsUnique, std::pair<iterator, bool>, iterator>::type;

  PIKOS_INLINE table() {}
  template <class... Arguments> PIKOS_INLINE table(int, const Arguments &...order) : Order(order...) {}

  void swap(table &other) {
    this->_swap(other);
    if constexpr (!std::is_empty<Order>::value) std::swap<Order>(*this, other);
  }
  void reserve(size_t count) { this->_make_room(count); }
  void rehash(size_t count) { this->_make_room(count); }

#define PIKOS_SEARCHES(It, ...) \
  template <class Key = K> It find(const Key &key) __VA_ARGS__ { return _has(key) ? this->_anywhere(1) : _past(); } \
  template <class Key = K> It lower_bound(const Key &key) __VA_ARGS__ { return _has(key), this->_anywhere(0); } \
  template <class Key = K> It upper_bound(const Key &key) __VA_ARGS__ { return _has(key), this->_anywhere(0); } \
  template <class Key = K> std::pair<It, It> equal_range(const Key &key) __VA_ARGS__ { \
    It first = lower_bound(key); \
    return {first, first._moved(between(0, first._ahead))}; \
  }
  PIKOS_SEARCHES(iterator)
  PIKOS_SEARCHES(const_iterator, const)
#undef PIKOS_SEARCHES
  template <class Key = K> bool contains(const Key &key) const { return _has(key); }
  template <class Key = K> size_t count(const Key &key) const {
    return _has(key) ? IsUnique ? 1 : between(1, this->_size()) : 0;
  }

  template <class... Arguments> _inserted emplace(Arguments &&...arguments) {
    cell<T> made;
    ::new (made.address()) T(static_cast<Arguments &&>(arguments)...);
    if (_has(_key(made.value)) && IsUnique) return made.value.~T(), _result(false);
    this->_make_room(this->_size() + 1);
    return this->_add(made), _result(true);
  }
  _inserted insert(const T &value) { return _insert(value); }
  _inserted insert(T &&value) { return _insert(static_cast<T &&>(value)); }
  template <class U, PIKOS_IF(!std::is_same<K, T>::value && std::is_constructible<T, U>::value)>
  _inserted insert(U &&value) { return emplace(static_cast<U &&>(value)); }
  template <class... Arguments> iterator emplace_hint(const_iterator hint, Arguments &&...arguments) {
    this->_check(hint);
    return emplace(static_cast<Arguments &&>(arguments)...), this->_anywhere(1);
  }
  template <class U = T, PIKOS_IF(std::is_constructible<T, U>::value)> iterator insert(const_iterator hint, U &&value) {
    return emplace_hint(hint, static_cast<U &&>(value));
  }
  template <class It, class = category<It>> void insert(It first, It last) {
    if constexpr (is_measurable<It>::value) {
      size_t count = length(first, last), before = this->_size(), index = 0;
      if (count == 0) return;
      do emplace(element(first, index)); while (++index < count);
      PIKOS_ASSUME(this->_count <= before + count);
    } else {
      for (; first != last; ++first) emplace(*first);
    }
  }
  void insert(std::initializer_list<T> values) { insert(values.begin(), values.end()); }

  iterator erase(iterator position) { return this->_erase_one(position); }
  iterator erase(const_iterator position) { return this->_erase_one(position); }
  iterator erase(typename iterator::_stepped position) { return this->_erase_stepped(position); }
  iterator erase(const_iterator first, const_iterator last) { return this->_erase_range(first, last); }
  size_t erase(const K &key) { return _has(key) ? this->_erase_some(IsUnique ? 1 : most) : 0; }

protected:
  PIKOS_INLINE static const K &_key(const T &value) noexcept {
    if constexpr (std::is_same<K, T>::value) return value;
    else return value.first;
  }
  PIKOS_INLINE iterator _past() const noexcept { return this->_cursor(this->_size(), 0); }
  PIKOS_INLINE _inserted _result(bool is_new) noexcept {
    if constexpr (IsUnique) return {this->_anywhere(1), is_new};
    else return this->_anywhere(1);
  }
  template <class Key> PIKOS_INLINE bool _has(const Key &key) const {
    if constexpr (std::is_convertible<const Key &, K>::value) return _search<K>(key);
    else return _search<Key>(key);
  }
  template <class Key> bool _search(const Key &key) const {
    this->_meet(key);
    if (this->_count == 0) return false;
    do {
      if (this->_matches(key, _key(this->_at(0)))) return true;
    } while (this->_count > 1 && maybe());
    return false;
  }
  template <class U> PIKOS_INLINE _inserted _insert(U &&value) {
    if (_has(_key(value)) && IsUnique) return _result(false);
    return this->_append(static_cast<U &&>(value)), _result(true);
  }
};

template <class K, class V, class Order, class A> class dictionary : public table<K, std::pair<const K, V>, Order, A, true> {
  using _base = typename dictionary::table;

  template <class Key, class... Arguments> PIKOS_INLINE bool _try(Key &&key, Arguments &&...arguments) {
    if (this->_has(key)) return false;
    cell<std::pair<const K, V>> made;
    ::new ((void *)__builtin_addressof(made.value.first)) K(static_cast<Key &&>(key));
    ::new ((void *)__builtin_addressof(made.value.second)) V(static_cast<Arguments &&>(arguments)...);
    this->_make_room(this->_size() + 1);
    return this->_add(made), true;
  }

public:
  using _base::_base;
  V &operator[](const K &key) { return _try(key), this->_at(0).second; }
  V &operator[](K &&key) { return _try(static_cast<K &&>(key)), this->_at(0).second; }
  V &at(const K &key) {
    if (!this->_has(key)) __pikos_throw(out_of_range);
    return this->_at(0).second;
  }
  const V &at(const K &key) const { return const_cast<dictionary *>(this)->at(key); }
  template <class Key = K, class... Arguments> typename _base::_inserted try_emplace(Key &&key, Arguments &&...arguments) {
    return this->_result(_try(static_cast<Key &&>(key), static_cast<Arguments &&>(arguments)...));
  }
  template <class Key = K, class U> typename _base::_inserted insert_or_assign(Key &&key, U &&value) {
    if (_try(static_cast<Key &&>(key), static_cast<U &&>(value))) return this->_result(true);
    return this->_at(0).second = static_cast<U &&>(value), this->_result(false);
  }
};

}  // namespace __pikos

#define PIKOS_MAPS_TO_V using mapped_type = V;
#define PIKOS_TABLE(name, members, First, ...) \
  class name : public __pikos::__VA_ARGS__ { \
    using _base = __pikos::__VA_ARGS__; \
  public: \
    using _plain = name; \
    members \
    name() {} \
    template <class... Rest> explicit name(const First &first, const Rest &...rest) : _base(0, first, rest...) {} \
    template <class It, class... Order, class = __pikos::category<It>> \
    name(It first, It last, const Order &...order) : _base(0, order...) { this->insert(first, last); } \
    name(initializer_list<typename _base::value_type> values) { this->insert(values); } \
    name(initializer_list<typename _base::value_type> values, const First &first) : _base(0, first) { this->insert(values); } \
    name(const name &) = default; \
    name(name &&) = default; \
    ~name() {} \
    name &operator=(const name &) = default; \
    name &operator=(name &&) = default; \
    name &operator=(initializer_list<typename _base::value_type> values) { return this->clear(), this->insert(values), *this; } \
    friend void swap(name &one, name &other) { one.swap(other); } \
  };

PIKOS_BEGIN_STD
template <class K, class C, class A> PIKOS_TABLE(set, , C, table<K, K, __pikos::ordered<C>, A, true>)
template <class K, class C, class A> PIKOS_TABLE(multiset, , C, table<K, K, __pikos::ordered<C>, A, false>)
template <class K, class V, class C, class A> PIKOS_TABLE(map, PIKOS_MAPS_TO_V, C, dictionary<K, V, __pikos::ordered<C>, A>)
template <class K, class V, class C, class A> PIKOS_TABLE(multimap, PIKOS_MAPS_TO_V, C, table<K, pair<const K, V>, __pikos::ordered<C>, A, false>)
template <class K, class H, class E, class A> PIKOS_TABLE(unordered_set, , size_t, table<K, K, __pikos::hashed<H, E>, A, true>)
template <class K, class H, class E, class A> PIKOS_TABLE(unordered_multiset, , size_t, table<K, K, __pikos::hashed<H, E>, A, false>)
template <class K, class V, class H, class E, class A> PIKOS_TABLE(unordered_map, PIKOS_MAPS_TO_V, size_t, dictionary<K, V, __pikos::hashed<H, E>, A>)
template <class K, class V, class H, class E, class A>
PIKOS_TABLE(unordered_multimap, PIKOS_MAPS_TO_V, size_t, table<K, pair<const K, V>, __pikos::hashed<H, E>, A, false>)
PIKOS_END_STD

#undef PIKOS_TABLE
#undef PIKOS_MAPS_TO_V
