// What the Arm families share.
#pragma once

typedef int PinStatus, PinMode, BitOrder, pin_size_t;
typedef void (*voidFuncPtr)();

[[noreturn]] inline void NVIC_SystemReset() { hil::restart(); }
#define __disable_irq() noInterrupts()
#define __enable_irq() interrupts()
#define __WFI() hil::pause(hil::MS)  // until the next tick of the clock
#define __WFE() __WFI()
#define __SEV() void()
#define __DSB() void()
#define __ISB() void()
#define __NOP() void()
