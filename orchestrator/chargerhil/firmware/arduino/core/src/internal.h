// What the core's files share.
#pragma once

extern "C" void __sanitizer_cov_trace_pc();

namespace hil {

// link.cpp
struct Sense { char kind; int pin; int level; };  // kind: a(nalog), n(o pull), u(p) or d(own)
constexpr int ANY_LEVEL = -1;
enum Source { VARIABLE = 1, DISPLAY = 2, SENT = 4, PIXEL = 8 };
struct Start { Ns uptime, rtc; int wanted; uint32_t seed; bool is_wired[PIN_COUNT]; };
const Start &start();
void request(const char *verb, const std::string &words = "");
void request_at(Ns time, const char *verb, const std::string &words);
void flush_requests();
void stale();
bool is_fresh(Ns until);
void refresh();
int sense(char kind, int pin);
Ns await_change(Ns until, const std::vector<Sense> &levels);
void keep_in_step();
void last_request(const char *verb, const std::string &words = "");
std::string hex(const std::string &bytes);

void flush_console();
void settle_shown(bool is_at_rest = false);
void restore_memory();
void keep_holds();
void restore_holds();
void poll_interrupts();
std::vector<Sense> interrupt_levels();
Sense level_of(int pin);
void release_unheld_pins();
unsigned interrupts_served();
void check_watchdog();
Ns watchdog_due();
void skip_to(Ns time, bool clock_stops);
void serve();
const char *recent_inert(Ns within);

// posix.cpp and windows.cpp
void prepare_host();
bool send_to_bench(const std::string &bytes);
void *new_context(void (*entry)());
void *main_context();
void switch_context(void *from, void *to);
std::string call_stack();
using Bytes = std::pair<char *, char *>;
Bytes kept_memory(bool in_reset);
constexpr int START_AGAIN = 75;  // an exit status

}  // namespace hil
