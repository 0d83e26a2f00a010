/* As much of a locale as classifying characters and imbuing a stream need. */

#pragma once

#include <clocale>

#include "string.h"

PIKOS_BEGIN_STD

class locale {
public:
  locale() noexcept {}
  explicit locale(const char *name) { __pikos::use(__builtin_strlen(name)), _may_be_unknown(); }
  explicit locale(const string &name) { name._read(), _may_be_unknown(); }
  static locale classic() { return locale(); }

private:
  static void _may_be_unknown() {
    if (__pikos::maybe()) __pikos_throw(__pikos::runtime_error);
  }
};

template <class C> class ctype;
template <> class ctype<char> {
public:
  char widen(char character) const { return character; }
};
template <class Facet> const Facet &use_facet(const locale &) {
  static const Facet facet = {};
  return facet;
}

#define PIKOS_CLASS(name) \
  template <class C> bool name(C character, const locale &) { return __pikos::use(character), __pikos::maybe(); }
PIKOS_CLASS(isspace) PIKOS_CLASS(isprint) PIKOS_CLASS(iscntrl) PIKOS_CLASS(isupper) PIKOS_CLASS(islower) PIKOS_CLASS(isalpha)
PIKOS_CLASS(isdigit) PIKOS_CLASS(ispunct) PIKOS_CLASS(isxdigit) PIKOS_CLASS(isalnum) PIKOS_CLASS(isgraph)
#undef PIKOS_CLASS
template <class C> C tolower(C character, const locale &) { return __pikos::use(character), __pikos_any(); }
template <class C> C toupper(C character, const locale &) { return __pikos::use(character), __pikos_any(); }

PIKOS_END_STD
