// What the core needs of Windows.
#define WIN32_LEAN_AND_MEAN
#include <fcntl.h>
#include <io.h>
#include <signal.h>
#include <windows.h>

// The linker sorts the parts of a section by what follows the $. The sketch's variables are in part m.
__attribute__((section(".hilrtc$a"))) char rtc_first = 1;
__attribute__((section(".hilrtc$z"))) char rtc_last = 1;
__attribute__((section(".hilraw$a"))) char raw_first = 1;
__attribute__((section(".hilraw$z"))) char raw_last = 1;

namespace hil {
namespace {

constexpr size_t STACK_BYTES = 512 * 1024;
constexpr uintptr_t IMAGE_BASE = 0x140000000;  // toolchain.py asks the linker for it
int bench_output;
void *fault_address;

LONG CALLBACK on_fault(EXCEPTION_POINTERS *fault) {
    DWORD code = fault->ExceptionRecord->ExceptionCode;
    if (code >> 28 != 0xC) return EXCEPTION_CONTINUE_SEARCH;  // not an error of the processor's
    fault_address = fault->ExceptionRecord->ExceptionAddress;
    crash(code == EXCEPTION_INT_DIVIDE_BY_ZERO ? "division by zero" : "a wild pointer, or a stack overflow");
}

}  // namespace

void prepare_host() {
    _setmode(0, _O_BINARY), _setmode(bench_output = _dup(1), _O_BINARY);
    _dup2(2, 1);  // so that nothing that the sketch writes can pass for a request
    ULONG reserve_bytes = 64 * 1024;
    SetThreadStackGuarantee(&reserve_bytes);
    AddVectoredExceptionHandler(1, on_fault);
    ::signal(SIGABRT, [](int) { crash("abort(), or an uncaught exception"); });
}

bool send_to_bench(const std::string &bytes) {
    return _write(bench_output, bytes.data(), (unsigned)bytes.size()) == (int)bytes.size();
}

void *main_context() { return ConvertThreadToFiber(nullptr); }
void *new_context(void (*entry)()) { return CreateFiber(STACK_BYTES, (LPFIBER_START_ROUTINE)entry, nullptr); }
void switch_context(void *, void *to) { SwitchToFiber(to); }

// Addresses as the program's file has them, each after a space.
std::string call_stack() {
    void *frames[25] = {(char *)fault_address + 1};
    int count = 1 + CaptureStackBackTrace(0, 24, frames + 1, nullptr);
    std::string words;
    for (int i = !fault_address; i < count; i++)
        words += " " + digits((uintptr_t)frames[i] - 1 - (uintptr_t)GetModuleHandle(nullptr) + IMAGE_BASE, 16, false);
    return words;
}

Bytes kept_memory(bool in_reset) { return in_reset ? Bytes{&raw_first, &raw_last} : Bytes{&rtc_first, &rtc_last}; }

}  // namespace hil

// Before the sketch's own constructors, which may crash or read RTC memory.
__attribute__((constructor(101))) static void hil_start_first() { hil::start(); }
