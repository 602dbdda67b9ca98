// The start of every file that is compiled. It is the same for all boards, so it is precompiled.
#ifndef HIL_PRELUDE_H
#define HIL_PRELUDE_H

#include <assert.h>
#include <ctype.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>

#ifdef __cplusplus
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <functional>
#include <string>
#include <type_traits>
#include <utility>

#include "runtime.h"
#include "libc.h"
#endif

#ifndef HIL_CORE
#ifdef __cplusplus
#include "text.h"
#include "stream.h"
#endif
#include "helpers.h"
#endif

#ifdef __cplusplus
extern "C" FILE *hil_fopen(const char *path, const char *mode);
namespace std { using ::hil_fopen; }
#else
FILE *hil_fopen(const char *path, const char *mode);
#endif
#ifndef HIL_CORE
#define fopen hil_fopen
#define freopen(path, mode, stream) hil_fopen(path, mode)
#endif

#undef LONG_MIN
#undef LONG_MAX
#undef ULONG_MAX
#define LONG_MIN INT_MIN
#define LONG_MAX INT_MAX
#define ULONG_MAX UINT_MAX
#undef PRId64
#undef PRIu64
#undef PRIx64
#undef PRIX64
#define PRId64 "lld"
#define PRIu64 "llu"
#define PRIx64 "llx"
#define PRIX64 "llX"

// For a sketch that overloads on both int and long: types of 32 bits that are neither.
#if WCHAR_MAX == INT_MAX
typedef wchar_t hil_long;
#else  // on Windows it has 32 bits already; Arm Linux has no other signed type to offer
typedef long hil_long;
#endif
#ifdef __cplusplus
typedef char32_t hil_ulong;
#else
typedef unsigned hil_ulong;
#endif

#if defined(__APPLE__)
#define HIL_SECTION(name) __attribute__((section("__DATA,hil_" name)))
#elif defined(_WIN32)
#define HIL_SECTION(name) __attribute__((section(".hil" name "$m")))
#else
#define HIL_SECTION(name) __attribute__((section("hil_" name)))
#endif
#define HIL_KEPT_IN_SLEEP HIL_SECTION("rtc")
#define HIL_KEPT_IN_RESET HIL_SECTION("raw")

#endif
