/* The default template arguments of the containers. */

#pragma once

#ifdef _LIBCPP_VERSION
#include <__fwd/functional.h>
#include <__fwd/memory.h>
#include <__fwd/pair.h>
namespace std { inline namespace _LIBCPP_ABI_NAMESPACE {
template <class> struct less;
template <class> struct equal_to;
#else
namespace std {
#endif

template <class T, class A = allocator<T>> class vector;
template <class T, class A = allocator<T>> class deque;
template <class T, class A = allocator<T>> class list;
template <class K, class C = less<K>, class A = allocator<K>> class set;
template <class K, class C = less<K>, class A = allocator<K>> class multiset;
template <class K, class V, class C = less<K>, class A = allocator<pair<const K, V>>> class map;
template <class K, class V, class C = less<K>, class A = allocator<pair<const K, V>>> class multimap;
template <class K, class H = hash<K>, class E = equal_to<K>, class A = allocator<K>> class unordered_set;
template <class K, class H = hash<K>, class E = equal_to<K>, class A = allocator<K>> class unordered_multiset;
template <class K, class V, class H = hash<K>, class E = equal_to<K>, class A = allocator<pair<const K, V>>> class unordered_map;
template <class K, class V, class H = hash<K>, class E = equal_to<K>, class A = allocator<pair<const K, V>>> class unordered_multimap;

#ifdef _LIBCPP_VERSION
}
#endif
}
