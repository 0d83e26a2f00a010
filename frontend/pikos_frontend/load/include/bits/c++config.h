/* Makes libstdc++ state its preconditions, and compile std::string from its headers, so that the
   analysis sees both. Neither changes the layout of a class. */

#if __has_include_next(<bits/c++config.h>)
#ifndef _GLIBCXX_ASSERTIONS
#define _GLIBCXX_ASSERTIONS 1
#endif
#include_next <bits/c++config.h>
#if _GLIBCXX_EXTERN_TEMPLATE > 0
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1
#endif
#endif
