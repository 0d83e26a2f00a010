/* Adds the parts of std::list that libstdc++ keeps out of its headers. The list is a ring. */

#include_next <bits/stl_list.h>

#ifndef PIKOS_LIST_H
#define PIKOS_LIST_H

namespace std {
namespace __detail {

inline void __pikos_link(_List_node_base *before, _List_node_base *after) {
  before->_M_next = after;
  after->_M_prev = before;
}

inline void _List_node_base::_M_hook(_List_node_base *const at) _GLIBCXX_USE_NOEXCEPT {
  __pikos_link(at->_M_prev, this);
  __pikos_link(this, at);
}

inline void _List_node_base::_M_unhook() _GLIBCXX_USE_NOEXCEPT { __pikos_link(_M_prev, _M_next); }

inline void _List_node_base::_M_transfer(_List_node_base *const first,
                                         _List_node_base *const end) _GLIBCXX_USE_NOEXCEPT {
  if (this == end) return;
  _List_node_base *last = end->_M_prev;
  __pikos_link(first->_M_prev, end);
  __pikos_link(_M_prev, first);
  __pikos_link(last, this);
}

inline void _List_node_base::_M_reverse() _GLIBCXX_USE_NOEXCEPT {
  _List_node_base *at = this;
  do {
    _List_node_base *next = at->_M_next;
    at->_M_next = at->_M_prev;
    at->_M_prev = next;
    at = next;
  } while (at != this);
}

inline void _List_node_base::swap(_List_node_base &one,
                                  _List_node_base &other) _GLIBCXX_USE_NOEXCEPT {
  _List_node_base spare;
  __pikos_link(&spare, &spare);
  if (one._M_next != &one) spare._M_transfer(one._M_next, &one);
  if (other._M_next != &other) one._M_transfer(other._M_next, &other);
  if (spare._M_next != &spare) other._M_transfer(spare._M_next, &spare);
}

} // namespace __detail
} // namespace std
#endif
