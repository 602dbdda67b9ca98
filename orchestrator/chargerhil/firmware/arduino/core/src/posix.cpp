// What the core needs of Linux and macOS.
#include <fcntl.h>
#include <signal.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>
#include <unwind.h>

#ifdef __APPLE__
#include <mach-o/dyld.h>
#define HIL_BOUNDS(name) \
    extern char name##_first __asm("section$start$__DATA$hil_" #name), name##_last __asm("section$end$__DATA$hil_" #name);
#else
#define HIL_BOUNDS(name) \
    extern char name##_first __asm("__start_hil_" #name) __attribute__((weak)), name##_last __asm("__stop_hil_" #name) __attribute__((weak));
#endif
HIL_BOUNDS(rtc) HIL_BOUNDS(raw)

namespace hil {
namespace {

constexpr size_t STACK_BYTES = 512 * 1024;
int bench_output;

void on_signal(int number) {
    crash(number == SIGFPE ? "division by zero" : number == SIGABRT ? "abort(), or an uncaught exception"
                                                                   : "a wild pointer, or a stack overflow");
}

// Each boot is a copy of this untouched process, which is far quicker than starting the program again.
void fork_boots() {
    for (int status;;) {
        pid_t boot = fork();
        if (boot <= 0) return;
        if (waitpid(boot, &status, 0) < 0 || !WIFEXITED(status)) _Exit(4);
        if (WEXITSTATUS(status) != START_AGAIN) _Exit(WEXITSTATUS(status));
    }
}

}  // namespace

void prepare_host() {
    fork_boots();
    bench_output = fcntl(1, F_DUPFD, 3);  // not dup() or write(): a sketch's variable may have taken their names
    dup2(2, 1);  // so that nothing that the sketch writes can pass for a request
    stack_t stack = {};
    stack.ss_sp = malloc(stack.ss_size = STACK_BYTES);
    sigaltstack(&stack, nullptr);
    struct sigaction action = {};
    action.sa_handler = on_signal, action.sa_flags = SA_ONSTACK;
    for (int number : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT}) sigaction(number, &action, nullptr);
}

bool send_to_bench(const std::string &bytes) {
    for (size_t done = 0; done < bytes.size();) {
        iovec rest = {(void *)(bytes.data() + done), bytes.size() - done};
        ssize_t count = writev(bench_output, &rest, 1);
        if (count <= 0) return false;
        done += count;
    }
    return true;
}

void *main_context() { return calloc(2, sizeof(ucontext_t) + 1024); }  // macOS writes past the type's end

void *new_context(void (*entry)()) {
    ucontext_t *context = (ucontext_t *)main_context();
    getcontext(context);
    context->uc_stack.ss_sp = malloc(context->uc_stack.ss_size = STACK_BYTES);
    makecontext(context, entry, 0);
    return context;
}

void switch_context(void *from, void *to) { swapcontext((ucontext_t *)from, (ucontext_t *)to); }

// Addresses as the program's file has them, each after a space.
std::string call_stack() {
    std::string words;
    _Unwind_Backtrace([](_Unwind_Context *frame, void *to) {
        std::string &words = *(std::string *)to;
#ifdef __APPLE__
        uintptr_t address = _Unwind_GetIP(frame) - 1 - _dyld_get_image_vmaddr_slide(0);
#else
        int is_exact = 0;
        uintptr_t address = _Unwind_GetIPInfo(frame, &is_exact);
        address -= !is_exact;
#endif
        words += " " + digits(address, 16, false);
        return words.size() > 300 ? _URC_END_OF_STACK : _URC_NO_REASON;
    }, &words);
    return words;
}

Bytes kept_memory(bool in_reset) { return in_reset ? Bytes{&raw_first, &raw_last} : Bytes{&rtc_first, &rtc_last}; }

}  // namespace hil

// Before the sketch's own constructors, which may crash or read RTC memory.
__attribute__((constructor(101))) static void hil_start_first() { hil::start(); }
