// Virtual time, timers and tasks. One task runs at a time, and they change over only at calls into the
// core, so the order is the same in every run.
void setup();
void loop();
void hil_after_loop();
void hil_before_setup();

namespace hil {

struct Task {
    std::function<void()> body;
    void *context;
    int priority;
    Ns wakes = 0;
    const void *signal = nullptr;
    bool is_suspended = false, has_ended = false, is_stuck = false;
    Notice notice = {};
};

namespace {

constexpr Ns TIME_SLICE = MS, LONGEST_CALL = MS, GROWTH = 4 * US, BLOCKS_NS = 200 * US;
constexpr unsigned BURST_CALLS = 20000, BURST_CLOCK_READS = 256, BLOCKS = 4000, BURST_BLOCKS = 1000 * BLOCKS;

struct Timer { Ns due, period; std::function<void()> callback; };
using Timers = std::map<int, Timer>;
using Tasks = std::vector<Task *>;

Ns clock_ns, stopped_ns, slice_ends, yielded, timer_due = NEVER, settled;
unsigned clock_reads, calls, blocks, bare_blocks;
int last_timer;
bool is_serving, is_masked;
Task *running;

// A loop that never sleeps must let time pass in few calls, so their cost grows in a long spin.
Ns cost(Ns least, unsigned in_a_row, unsigned burst) {
    return in_a_row < burst ? least : std::max(least, std::min((in_a_row - burst) * GROWTH, LONGEST_CALL));
}

bool is_ready(const Task *task) { return !task->is_suspended && !task->has_ended && task->wakes <= clock_ns; }

// Tasks take turns, starting after the running one. Priority decides only who goes first after a wait.
Task *next_ready(bool by_priority) {
    Tasks &tasks = the<Tasks>();
    size_t at = std::find(tasks.begin(), tasks.end(), running) - tasks.begin();
    Task *best = nullptr;
    for (size_t step = 1; step <= tasks.size(); step++) {
        Task *task = tasks[(at + step) % tasks.size()];
        if (is_ready(task) && (!best || (by_priority && task->priority > best->priority))) best = task;
    }
    return best;
}

void run(Task *task) {
    slice_ends = clock_ns + TIME_SLICE;
    if (task != running) switch_context(std::exchange(running, task)->context, task->context);
}

Ns busy_due() { return board.busy_limit_ns ? yielded + board.busy_limit_ns : NEVER; }

void idle() {
    Ns until = std::min({is_masked ? NEVER : timer_due, watchdog_due(), running->is_stuck ? busy_due() : NEVER});
    for (Task *task : the<Tasks>())
        if (!task->is_suspended && !task->has_ended) until = std::min(until, task->wakes);
    std::vector<Sense> levels = is_masked ? std::vector<Sense>() : interrupt_levels();
    if (until == NEVER && levels.empty() && running->is_stuck) request("stuck", hex(recent_inert(200 * MS)) + call_stack());
    clock_ns = std::max(clock_ns, await_change(until, levels));
    if (!running->is_stuck) yielded = clock_ns;
}

void block(Ns until, const void *signal) {
    Task *task = current_task();
    settle_shown();
    if (is_serving) {  // a handler cannot wait for anything but time
        clock_ns = until < NEVER ? std::max(clock_ns, until) : clock_ns + LONGEST_CALL;
        return check_watchdog(), keep_in_step();
    }
    task->wakes = until, task->signal = signal;
    if (!task->is_stuck) yielded = clock_ns;
    for (;; idle()) {
        serve();
        if (Task *next = next_ready(true)) return run(next);
    }
}

void enter_task() {
    running->body();
    crash("a task returned; end it with vTaskDelete(NULL)");
}

}  // namespace

Ns now() { return clock_ns; }
Ns uptime() { return start().uptime + clock_ns - stopped_ns; }
Ns rtc_time() { return start().rtc + clock_ns; }
void allow_interrupts(bool allowed) { is_masked = !allowed; }

void skip_to(Ns time, bool clock_stops) {
    if (time <= clock_ns) return;
    if (clock_stops) stopped_ns += time - clock_ns;
    yielded = clock_ns = time, clock_reads = calls = 0;
}

void serve() {
    blocks = bare_blocks = 0;
    check_watchdog();
    if (clock_ns >= busy_due()) restart(WATCHDOG);
    keep_in_step();
    if (is_serving || is_masked) return;
    is_serving = true;
    poll_interrupts();
    for (Ns entered = clock_ns; timer_due <= entered;) {
        Timers &timers = the<Timers>();
        auto first = std::min_element(timers.begin(), timers.end(), [](auto &a, auto &b) { return a.second.due < b.second.due; });
        timer_due = first == timers.end() ? NEVER : first->second.due;
        if (timer_due > entered) break;
        std::function<void()> callback = first->second.callback;
        if (Ns period = first->second.period) first->second.due += ((entered - timer_due) / period + 1) * period;
        else timers.erase(first);
        callback();
    }
    is_serving = false;
}

void spend(Ns duration) {
    clock_ns += duration;
    serve();
    if (clock_ns > settled + 100 * MS) settled = clock_ns, settle_shown();
    if (running && clock_ns >= slice_ends && !is_serving && !is_masked)
        if (Task *next = next_ready(false)) run(next);
}

void touch(Ns duration) { spend(cost(duration, ++calls, BURST_CALLS)); }

// Clock reads are counted apart, so that a burst of samples inside a polling loop keeps its true length.
Ns read_clock() {
    calls = 0;
    spend(cost(US, ++clock_reads, BURST_CLOCK_READS));
    return uptime();
}

void pause(Ns duration) {
    if (!duration) return yield();
    settled = clock_ns;
    block(duration >= NEVER ? NEVER : clock_ns + duration, nullptr);
    clock_reads = calls = 0;
}

void yield() {
    yielded = clock_ns;
    read_clock();
}

bool wait_for(const void *signal, Ns until, const std::function<bool()> &is_met) {
    touch();
    while (!is_met()) {
        if (clock_ns >= until || is_serving) return false;
        block(until, signal);
        clock_reads = calls = 0;
    }
    return true;
}

void signal(const void *signal) {
    for (Task *task : the<Tasks>())
        if (task->signal == signal) task->wakes = 0;
    let_higher_run();
}

// In place of the condition of `while (1);`
bool halt() {
    current_task()->is_stuck = true;
    block(NEVER, nullptr);
    return true;
}

// In place of the condition of any other endless loop, whose body may compile to nothing.
bool forever() { return __sanitizer_cov_trace_pc(), true; }

int start_timer(Ns delay, Ns period, std::function<void()> callback) {
    the<Timers>()[++last_timer] = {clock_ns + delay, period ? std::max(period, 100 * US) : 0, callback};
    timer_due = std::min(timer_due, clock_ns + delay);
    return last_timer;
}

void stop_timer(int &timer) { the<Timers>().erase(std::exchange(timer, 0)); }

Task *current_task() {
    if (!running) the<Tasks>().push_back(running = new Task{nullptr, main_context(), 1});
    return running;
}

Task *start_task(std::function<void()> body, int priority) {
    current_task();
    the<Tasks>().push_back(new Task{body, new_context(enter_task), priority});
    return the<Tasks>().back();
}

void end_task(Task *task) {
    task->has_ended = true;
    if (task == running) block(NEVER, nullptr);
}

void suspend_task(Task *task, bool suspended) {
    task->is_suspended = suspended;
    if (!suspended && !task->is_stuck) task->wakes = 0;
    if (suspended && task == running) block(0, nullptr);
}

Notice &notice(Task *task) { return task->notice; }
Task *main_task() { return current_task(), the<Tasks>()[0]; }

void let_higher_run() {
    Task *next = is_serving || is_masked ? nullptr : next_ready(true);
    if (next && next->priority > running->priority) run(next);
}

}  // namespace hil

// The compiler puts a call to this in each block of the sketch, so that time passes in a loop that calls nothing.
extern "C" void __sanitizer_cov_trace_pc() {
    using namespace hil;
    if (++blocks < BLOCKS) return;
    unsigned in_a_row = std::min(bare_blocks + BLOCKS, BURST_BLOCKS);
    spend(in_a_row < BURST_BLOCKS ? BLOCKS_NS : 100 * BLOCKS_NS);
    bare_blocks = in_a_row;
}

int main() {
    hil::start(), hil::current_task();
    hil_before_setup();
    setup();
    for (;;) {
        hil::yield();
        loop();
        hil_after_loop();
        hil::settled = hil::clock_ns, hil::settle_shown(true);
    }
}
