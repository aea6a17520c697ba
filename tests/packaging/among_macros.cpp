// The header that HEADER names, after the macros of Windows and Qt. It must leave them as they
// were.

#include <algorithm>  // which may undefine min and max, once

#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))
#define small char
#define near
#define far
#define slots
#define signals public
#define emit

#include HEADER

#if !defined(near) || !defined(far) || !defined(slots) || !defined(signals) || !defined(emit)
#error "a macro was lost"
#endif
static_assert(min(1, 2) == 1 && max(1, 2) == 2 && sizeof(small) == 1);
