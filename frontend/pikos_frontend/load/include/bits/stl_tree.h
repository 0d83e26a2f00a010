/* Adds the parts of std::map and std::set that libstdc++ keeps out of its headers, so that the
   analysis sees their code. They are the red-black trees of Cormen, Leiserson, Rivest and Stein.
   The header node is red; its parent is the root, and its children are the first and last nodes. */

#include_next <bits/stl_tree.h>

#ifndef PIKOS_TREE_H
#define PIKOS_TREE_H

namespace std {
namespace __pikos {

typedef _Rb_tree_node_base node;

inline node *&child(node *parent, bool right) throw() {
  return right ? parent->_M_right : parent->_M_left;
}

inline bool is_red(const node *at) throw() { return at && at->_M_color == _S_red; }

inline node *outermost(node *at, bool right) throw() {
  while (child(at, right)) at = child(at, right);
  return at;
}

inline void replace(node *old, node *by, node &header) throw() {
  if (old == header._M_parent) header._M_parent = by;
  else child(old->_M_parent, old == old->_M_parent->_M_right) = by;
  if (by) by->_M_parent = old->_M_parent;
}

/* Moves `top` down to that side. */
inline void rotate(node *top, bool right, node &header) throw() {
  node *rising = child(top, !right), *inner = child(rising, right);
  child(top, !right) = inner;
  if (inner) inner->_M_parent = top;
  replace(top, rising, header);
  child(rising, right) = top;
  top->_M_parent = rising;
}

inline bool is_header(const node *at) throw() {
  return at->_M_color == _S_red && (!at->_M_parent || at->_M_parent->_M_parent == at);
}

inline node *neighbour(node *at, bool right) throw() {
  if (is_header(at)) {
    __glibcxx_assert(!right && at->_M_parent && "steps beyond");
    return at->_M_right;
  }
  if (child(at, right)) return outermost(child(at, right), !right);
  while (!is_header(at->_M_parent) && at == child(at->_M_parent, right)) at = at->_M_parent;
  __glibcxx_assert((right || !is_header(at->_M_parent)) && "steps beyond");
  return at->_M_parent;
}

/* The paths through `at`, which may be null, lack one black node. */
inline void add_black(node *at, node *parent, node &header) throw() {
  while (at != header._M_parent && !is_red(at)) {
    bool right = at != parent->_M_left;
    if (is_red(child(parent, !right))) {
      child(parent, !right)->_M_color = _S_black;
      parent->_M_color = _S_red;
      rotate(parent, right, header);
    }
    node *sibling = child(parent, !right);
    if (!is_red(sibling->_M_left) && !is_red(sibling->_M_right)) {
      sibling->_M_color = _S_red;
      at = parent;
      parent = at->_M_parent;
      continue;
    }
    if (!is_red(child(sibling, !right))) {
      child(sibling, right)->_M_color = _S_black;
      sibling->_M_color = _S_red;
      rotate(sibling, !right, header);
      sibling = child(parent, !right);
    }
    sibling->_M_color = parent->_M_color;
    parent->_M_color = child(sibling, !right)->_M_color = _S_black;
    rotate(parent, right, header);
    return;
  }
  if (at) at->_M_color = _S_black;
}

} // namespace __pikos

inline _Rb_tree_node_base *_Rb_tree_increment(_Rb_tree_node_base *at) throw() {
  return __pikos::neighbour(at, true);
}

inline const _Rb_tree_node_base *_Rb_tree_increment(const _Rb_tree_node_base *at) throw() {
  return __pikos::neighbour(const_cast<_Rb_tree_node_base *>(at), true);
}

inline _Rb_tree_node_base *_Rb_tree_decrement(_Rb_tree_node_base *at) throw() {
  return __pikos::neighbour(at, false);
}

inline const _Rb_tree_node_base *_Rb_tree_decrement(const _Rb_tree_node_base *at) throw() {
  return __pikos::neighbour(const_cast<_Rb_tree_node_base *>(at), false);
}

inline void _Rb_tree_insert_and_rebalance(const bool left, _Rb_tree_node_base *at,
                                          _Rb_tree_node_base *parent,
                                          _Rb_tree_node_base &header) throw() {
  using namespace __pikos;
  at->_M_parent = parent;
  at->_M_left = at->_M_right = 0;
  at->_M_color = _S_red;
  if (parent == &header) {
    header._M_parent = header._M_left = header._M_right = at;
  } else {
    child(parent, !left) = at;
    if (parent == child(&header, !left)) child(&header, !left) = at;
  }
  while (at != header._M_parent && is_red(at->_M_parent)) {
    node *above = at->_M_parent, *top = above->_M_parent;
    bool right = above != top->_M_left;
    top->_M_color = _S_red;
    if (is_red(child(top, !right))) {
      top->_M_left->_M_color = top->_M_right->_M_color = _S_black;
      at = top;
      continue;
    }
    if (at == child(above, !right)) __pikos::rotate(above, right, header);
    child(top, right)->_M_color = _S_black;
    __pikos::rotate(top, !right, header);
    break;
  }
  header._M_parent->_M_color = _S_black;
}

inline _Rb_tree_node_base *_Rb_tree_rebalance_for_erase(_Rb_tree_node_base *const gone,
                                                        _Rb_tree_node_base &header) throw() {
  using namespace __pikos;
  node *moved = gone->_M_left && gone->_M_right ? outermost(gone->_M_right, false) : gone;
  node *below = moved->_M_left ? moved->_M_left : moved->_M_right, *parent = moved->_M_parent;
  bool was_black = !is_red(moved);
  if (gone == header._M_left) header._M_left = below ? outermost(below, false) : parent;
  if (gone == header._M_right) header._M_right = below ? outermost(below, true) : parent;
  __pikos::replace(moved, below, header);
  if (moved != gone) {
    __pikos::replace(gone, moved, header);
    moved->_M_left = gone->_M_left;
    moved->_M_right = gone->_M_right;
    moved->_M_color = gone->_M_color;
    moved->_M_left->_M_parent = moved;
    if (moved->_M_right) moved->_M_right->_M_parent = moved;
    if (parent == gone) parent = moved;
  }
  if (was_black) add_black(below, parent, header);
  return gone;
}

} // namespace std
#endif
