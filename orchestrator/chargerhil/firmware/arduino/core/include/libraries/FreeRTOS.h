// FreeRTOS: tasks, notifications, queues, semaphores, event groups and timers.
#pragma once

typedef int BaseType_t, portMUX_TYPE;
typedef unsigned UBaseType_t;
typedef uint32_t TickType_t, portTickType, EventBits_t;
typedef void *TaskHandle_t, *xTaskHandle;
typedef void (*TaskFunction_t)(void *);
#define portBASE_TYPE int
#define pdTRUE 1
#define pdFALSE 0
#define pdPASS 1
#define pdFAIL 0
#define errQUEUE_FULL 0
#define portMAX_DELAY 0xffffffffU
#define configTICK_RATE_HZ HIL_TICK_HZ
#define configMAX_PRIORITIES 25
#define configMINIMAL_STACK_SIZE 768
#define configASSERT assert
#define tskIDLE_PRIORITY 0
#define tskNO_AFFINITY INT_MAX
#define portTICK_PERIOD_MS 1U
#define portTICK_RATE_MS 1U
#define pdMS_TO_TICKS(ms) ((TickType_t)((uint64_t)(ms) * configTICK_RATE_HZ / 1000))
#define pdTICKS_TO_MS(ticks) ((TickType_t)((uint64_t)(ticks) * 1000 / configTICK_RATE_HZ))
#define portMUX_INITIALIZER_UNLOCKED 0
#define portENTER_CRITICAL(...) noInterrupts()
#define portEXIT_CRITICAL(...) interrupts()
#define portENTER_CRITICAL_ISR(...) void()
#define portEXIT_CRITICAL_ISR(...) void()
#define portDISABLE_INTERRUPTS portENTER_CRITICAL
#define portENABLE_INTERRUPTS portEXIT_CRITICAL
#define taskENTER_CRITICAL portENTER_CRITICAL
#define taskEXIT_CRITICAL portEXIT_CRITICAL
#define portYIELD_FROM_ISR(...) void()
#define taskYIELD() yield()
#define pvPortMalloc malloc
#define vPortFree free

namespace hil {
inline Ns from_ticks(TickType_t ticks) { return ticks == portMAX_DELAY ? NEVER : ticks * SECOND / configTICK_RATE_HZ; }
inline Ns deadline(TickType_t ticks) { return std::min(NEVER, now() + from_ticks(ticks)); }
inline Task *task(TaskHandle_t handle) { return handle ? (Task *)handle : current_task(); }
}  // namespace hil

inline int xTaskCreate(TaskFunction_t body, const char *, uint32_t, void *argument, int priority, TaskHandle_t *to, int = 0) {
    hil::Task *task = hil::start_task([=] { body(argument); }, priority);
    if (to) *to = task;
    return hil::let_higher_run(), pdPASS;
}
#define xTaskCreatePinnedToCore xTaskCreate
#define xTaskCreateUniversal xTaskCreate
inline void vTaskStartScheduler() { hil::end_task(hil::current_task()); }
inline void vTaskDelete(TaskHandle_t task) { hil::end_task(hil::task(task)); }
inline void vTaskSuspend(TaskHandle_t task) { hil::suspend_task(hil::task(task), true); }
inline void vTaskResume(TaskHandle_t task) { hil::suspend_task(hil::task(task), false); }
#define xTaskResumeFromISR vTaskResume
inline void vTaskSuspendAll() { noInterrupts(); }
inline int xTaskResumeAll() { return interrupts(), pdFALSE; }
inline TaskHandle_t xTaskGetCurrentTaskHandle() { return hil::current_task(); }
inline unsigned uxTaskGetStackHighWaterMark(TaskHandle_t) { return 1024; }
inline int xPortGetCoreID() { return 1; }
inline TickType_t xTaskGetTickCount() { return TickType_t(hil::read_clock() / hil::US * configTICK_RATE_HZ / 1000000); }
#define xTaskGetTickCountFromISR xTaskGetTickCount
inline void vTaskDelay(TickType_t ticks) { hil::pause(hil::from_ticks(ticks)); }
inline int xTaskDelayUntil(TickType_t *woke, TickType_t period) {
    TickType_t passed = xTaskGetTickCount() - *woke;
    *woke += period;
    return passed < period ? vTaskDelay(period - passed), pdTRUE : pdFALSE;
}
#define vTaskDelayUntil xTaskDelayUntil

enum eNotifyAction { eNoAction, eSetBits, eIncrement, eSetValueWithOverwrite, eSetValueWithoutOverwrite };
inline int xTaskNotify(TaskHandle_t task, uint32_t value, eNotifyAction action, int * = nullptr) {
    hil::Notice &notice = hil::notice(hil::task(task));
    if (action == eSetValueWithoutOverwrite && notice.is_pending) return pdFAIL;
    notice.value = action == eNoAction ? notice.value : action == eSetBits ? notice.value | value : action == eIncrement ? notice.value + 1 : value;
    return notice.is_pending = true, hil::signal(&notice), pdPASS;
}
inline int xTaskNotifyGive(TaskHandle_t task, int * = nullptr) { return xTaskNotify(task, 0, eIncrement); }
#define xTaskNotifyFromISR xTaskNotify
#define vTaskNotifyGiveFromISR xTaskNotifyGive
inline uint32_t ulTaskNotifyTake(int clears, TickType_t ticks) {
    hil::Notice &notice = hil::notice(hil::current_task());
    if (!hil::wait_for(&notice, hil::deadline(ticks), [&] { return notice.value; })) return 0;
    return notice.is_pending = false, std::exchange(notice.value, clears ? 0 : notice.value - 1);
}
inline int xTaskNotifyWait(uint32_t clear_before, uint32_t clear_after, uint32_t *to, TickType_t ticks) {
    hil::Notice &notice = hil::notice(hil::current_task());
    if (!notice.is_pending) notice.value &= ~clear_before;
    bool came = hil::wait_for(&notice, hil::deadline(ticks), [&] { return notice.is_pending; });
    if (to) *to = notice.value;
    if (came) notice = {notice.value & ~clear_after, false};
    return came;
}

// A semaphore is a queue of empty items.
typedef struct QueueDefinition {
    size_t room, item_bytes, count = 0;
    std::string items;
    hil::Task *owner = nullptr;
    int depth = 0;

    int put(const void *item, TickType_t ticks, bool in_front) {
        if (!hil::wait_for(this, hil::deadline(ticks), [&] { return count < room; })) return pdFALSE;
        items.insert(in_front ? 0 : items.size(), (const char *)item, item_bytes);
        return count++, hil::signal(this), pdTRUE;
    }
    int get(void *to, TickType_t ticks, bool takes) {
        if (!hil::wait_for(this, hil::deadline(ticks), [&] { return count; })) return pdFALSE;
        items.copy((char *)to, item_bytes);
        if (takes) items.erase(0, item_bytes), count--, hil::signal(this);
        return pdTRUE;
    }
} *QueueHandle_t, *xQueueHandle, *SemaphoreHandle_t, *xSemaphoreHandle;
inline QueueHandle_t xQueueCreate(size_t room, size_t item_bytes) { return new QueueDefinition{room, item_bytes}; }
inline int xQueueSend(QueueHandle_t queue, const void *item, TickType_t ticks) { return queue->put(item, ticks, false); }
inline int xQueueSendToFront(QueueHandle_t queue, const void *item, TickType_t ticks) { return queue->put(item, ticks, true); }
inline int xQueueSendFromISR(QueueHandle_t queue, const void *item, int *) { return queue->put(item, 0, false); }
inline int xQueueReceive(QueueHandle_t queue, void *to, TickType_t ticks) { return queue->get(to, ticks, true); }
inline int xQueuePeek(QueueHandle_t queue, void *to, TickType_t ticks) { return queue->get(to, ticks, false); }
inline int xQueueReset(QueueHandle_t queue) { return queue->items.clear(), queue->count = 0, hil::signal(queue), pdPASS; }
inline int xQueueOverwrite(QueueHandle_t queue, const void *item) { return xQueueReset(queue), queue->put(item, 0, false); }
inline unsigned uxQueueMessagesWaiting(QueueHandle_t queue) { return hil::touch(), (unsigned)queue->count; }
inline unsigned uxQueueSpacesAvailable(QueueHandle_t queue) { return (unsigned)queue->room - uxQueueMessagesWaiting(queue); }
inline void vQueueDelete(QueueHandle_t queue) { delete queue; }
#define xQueueSendToBack xQueueSend
#define xQueueSendToBackFromISR xQueueSendFromISR
inline SemaphoreHandle_t xSemaphoreCreateCounting(size_t most, size_t first) { return new QueueDefinition{most, 0, first}; }
inline SemaphoreHandle_t xSemaphoreCreateBinary() { return xSemaphoreCreateCounting(1, 0); }
inline SemaphoreHandle_t xSemaphoreCreateMutex() { return xSemaphoreCreateCounting(1, 1); }
inline int xSemaphoreTake(SemaphoreHandle_t semaphore, TickType_t ticks) { return semaphore->get(nullptr, ticks, true); }
inline int xSemaphoreGive(SemaphoreHandle_t semaphore, int * = nullptr) { return semaphore->put("", 0, false); }
inline int xSemaphoreTakeRecursive(SemaphoreHandle_t mutex, TickType_t ticks) {
    if (mutex->owner != hil::current_task() && !xSemaphoreTake(mutex, ticks)) return pdFALSE;
    return mutex->owner = hil::current_task(), mutex->depth++, pdTRUE;
}
inline int xSemaphoreGiveRecursive(SemaphoreHandle_t mutex) { return --mutex->depth || (mutex->owner = nullptr, xSemaphoreGive(mutex)); }
#define xSemaphoreCreateRecursiveMutex xSemaphoreCreateMutex
#define xSemaphoreGiveFromISR xSemaphoreGive
#define uxSemaphoreGetCount uxQueueMessagesWaiting
#define vSemaphoreDelete vQueueDelete

typedef EventBits_t *EventGroupHandle_t;
inline EventGroupHandle_t xEventGroupCreate() { return new EventBits_t(); }
inline EventBits_t xEventGroupSetBits(EventBits_t *group, EventBits_t bits, int * = nullptr) { return *group |= bits, hil::signal(group), *group; }
inline EventBits_t xEventGroupClearBits(EventBits_t *group, EventBits_t bits) { return hil::touch(), std::exchange(*group, *group & ~bits); }
inline EventBits_t xEventGroupGetBits(EventBits_t *group) { return xEventGroupClearBits(group, 0); }
inline EventBits_t xEventGroupWaitBits(EventBits_t *group, EventBits_t bits, int clears, int needs_all, TickType_t ticks) {
    bool came = hil::wait_for(group, hil::deadline(ticks), [&] { return needs_all ? (*group & bits) == bits : (*group & bits) != 0; });
    return xEventGroupClearBits(group, came && clears ? bits : 0);
}
#define xEventGroupSetBitsFromISR xEventGroupSetBits

typedef struct tmrTimerControl *TimerHandle_t, *xTimerHandle;
typedef void (*TimerCallbackFunction_t)(TimerHandle_t);
struct tmrTimerControl { TickType_t period; bool repeats; void *id; TimerCallbackFunction_t callback; int timer; };
inline TimerHandle_t xTimerCreate(const char *, TickType_t period, bool repeats, void *id, TimerCallbackFunction_t callback) {
    return new tmrTimerControl{period, repeats, id, callback, 0};
}
inline int xTimerStop(TimerHandle_t timer, hil::Arg) { return hil::stop_timer(timer->timer), pdPASS; }
inline int xTimerStart(TimerHandle_t timer, hil::Arg) {
    hil::Ns period = hil::from_ticks(timer->period);
    hil::stop_timer(timer->timer);
    return timer->timer = hil::start_timer(period, timer->repeats ? period : 0, [=] { timer->timer *= timer->repeats, timer->callback(timer); }), pdPASS;
}
inline int xTimerChangePeriod(TimerHandle_t timer, TickType_t period, hil::Arg) { return timer->period = period, xTimerStart(timer, 0); }
inline int xTimerIsTimerActive(TimerHandle_t timer) { return timer->timer != 0; }
inline void *pvTimerGetTimerID(TimerHandle_t timer) { return timer->id; }
#define xTimerReset xTimerStart
#define xTimerStartFromISR xTimerStart
#define xTimerResetFromISR xTimerStart
#define xTimerDelete xTimerStop
