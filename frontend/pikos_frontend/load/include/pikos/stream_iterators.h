/* The iterators over a stream's buffer. */

#pragma once

#include "core.h"

PIKOS_BEGIN_STD

template <class C, class Traits> class istreambuf_iterator {
  mutable bool _is_at_end = true;
  mutable bool _is_known = true;

  PIKOS_INLINE bool _at_end() const {
    if (!_is_known) _is_at_end = __pikos::maybe(), _is_known = true;
    return _is_at_end;
  }

public:
  using iterator_category = input_iterator_tag;
  using value_type = C;
  using difference_type = ptrdiff_t;
  using pointer = C *;
  using reference = C;

  istreambuf_iterator() {}
  istreambuf_iterator(basic_istream<C, Traits> &) : _is_known(false) {}
  istreambuf_iterator(basic_streambuf<C, Traits> *) : _is_known(false) {}
  C operator*() const { return __pikos_any(); }
  istreambuf_iterator &operator++() { return _is_known = false, *this; }
  istreambuf_iterator operator++(int) { return ++*this; }
  bool operator==(const istreambuf_iterator &other) const { return _at_end() == other._at_end(); }
  bool operator!=(const istreambuf_iterator &other) const { return _at_end() != other._at_end(); }
};

template <class C, class Traits> class ostreambuf_iterator {
public:
  using iterator_category = output_iterator_tag;
  using value_type = void;
  using difference_type = ptrdiff_t;
  using pointer = void;
  using reference = void;

  ostreambuf_iterator(basic_ostream<C, Traits> &) {}
  ostreambuf_iterator(basic_streambuf<C, Traits> *) {}
  ostreambuf_iterator &operator=(C character) { return __pikos::use(character), *this; }
  ostreambuf_iterator &operator*() { return *this; }
  ostreambuf_iterator &operator++() { return *this; }
  ostreambuf_iterator &operator++(int) { return *this; }
};

PIKOS_END_STD
