// The compiled part of the core, as one unit: that builds fastest. It is the same for all boards.
#define HIL_CORE
#ifdef __APPLE__
#define _XOPEN_SOURCE 700  // for ucontext.h
#define _DARWIN_C_SOURCE
#endif
#include "hil/prelude.h"

#include <map>
#include <set>
#include <utility>
#include <vector>

#include "internal.h"

#include "console.cpp"
#include "faults.cpp"
#include "link.cpp"
#include "pins.cpp"
#include "power.cpp"
#include "scheduler.cpp"
#include "shown.cpp"
#include "text.cpp"
#include "vital.cpp"

#ifdef _WIN32
#include "windows.cpp"
#else
#include "posix.cpp"
#endif
