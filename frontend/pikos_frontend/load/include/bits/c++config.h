/* Makes libstdc++ compile std::string from its headers, so that the analysis sees its code. */

#if __has_include_next(<bits/c++config.h>)
#include_next <bits/c++config.h>
#if _GLIBCXX_EXTERN_TEMPLATE > 0
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1
#endif
#endif
