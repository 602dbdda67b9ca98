// The ESP cores' timed callbacks.
#pragma once

class Ticker {
    int timer = 0;
    template <class F, class... A> void start(double period_ns, bool repeats, F callback, A... argument) {
        detach();
        timer = hil::start_timer((hil::Ns)period_ns, repeats ? (hil::Ns)period_ns : 0, [=]() mutable { timer *= repeats, callback(argument...); });
    }

  public:
    ~Ticker() { detach(); }
    void detach() { hil::stop_timer(timer); }
    bool active() const { return timer; }
#define HIL_START(name, unit, repeats) template <class... A> void name(double period, A... call) { start(period * hil::unit, repeats, call...); }
    HIL_START(attach, SECOND, true) HIL_START(attach_ms, MS, true) HIL_START(attach_us, US, true)
    HIL_START(once, SECOND, false) HIL_START(once_ms, MS, false) HIL_START(once_us, US, false)
    HIL_START(attach_scheduled, SECOND, true) HIL_START(attach_ms_scheduled, MS, true)
    HIL_START(once_scheduled, SECOND, false) HIL_START(once_ms_scheduled, MS, false)
#undef HIL_START
};
